using SahFast.Fuzz;
using SharpFuzz;

switch (args)
{
    case ["seed", "inputs", var folder]:
        // A case's first byte chooses its file's name, since a reader may go by the extension.
        foreach ((int number, (string name, byte[] content)) in InputTarget.Seeds.Index())
        {
            File.WriteAllBytes(Path.Combine(folder, name), [(byte)number, .. content]);
        }

        break;
    case ["seed", ("parquet" or "tensors") and var target, var folder]:
        foreach ((string name, byte[] content) in DataFileTarget.Seeds(Path.Combine(AppContext.BaseDirectory, "Samples"))
            .Where(seed => seed.Key.EndsWith(".parquet", StringComparison.Ordinal) == (target == "parquet")))
        {
            File.WriteAllBytes(Path.Combine(folder, name), content);
        }

        break;
    case ["seed", "filter", var folder]:
        Array.ForEach(
            FilterTarget.Seeds, seed => File.WriteAllText(Path.Combine(folder, $"{Array.IndexOf(FilterTarget.Seeds, seed)}"), seed));
        break;
    case ["seed", "stored", var folder]:
        StoredTarget.WriteSeeds(folder);
        break;
    case ["instrument", var assembly]:
        _ = Fuzzer.Instrument(assembly, type => !type.Contains(".LinearAlgebra.", StringComparison.Ordinal), Options.Value);
        break;
    case ["fuzz", var target, var scratch]:
        Fuzzer.OutOfProcess.Run(stream =>
        {
            using var bytes = new MemoryStream();
            stream.CopyTo(bytes);
            RunCase(target, bytes.ToArray(), scratch);
        });
        break;
    case ["replay", var target, var scratch, .. var cases]:
        Array.ForEach(cases, file => RunCase(target, File.ReadAllBytes(file), scratch));
        break;
    default:
        throw new ArgumentException("This program is driven by tests/SahFast.Fuzz/run.");
}

static void RunCase(string target, byte[] bytes, string scratch)
{
    if (target == "stored")
    {
        StoredTarget.Run(bytes, Path.Combine(scratch, "case.sahx"));
    }
    else if (target == "filter")
    {
        _ = FilterTarget.Run(System.Text.Encoding.UTF8.GetString(bytes));
    }
    else if (target is "parquet" or "tensors")
    {
        File.WriteAllBytes(Path.Combine(scratch, "case"), bytes);
        DataFileTarget.Run(Path.Combine(scratch, "case"));
    }
    else if (bytes is [var number, .. var content])
    {
        string path = Path.Combine(scratch, InputTarget.Seeds.Keys.ElementAt(number % InputTarget.Seeds.Count));
        File.WriteAllBytes(path, content);
        InputTarget.Run(path);
    }
}
