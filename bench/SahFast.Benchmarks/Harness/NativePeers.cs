using System.Runtime.InteropServices;

namespace SahFast.Benchmarks.Harness;

/// <summary>Lets <c>[LibraryImport("NAME")]</c> find the library that bench/install-peers built from bench/peers/NAME.c or .cpp.</summary>
internal static class NativePeers
{
    public static void Register() => NativeLibrary.SetDllImportResolver(typeof(NativePeers).Assembly, (name, _, _) =>
    {
        if (!Directory.EnumerateFiles(Path.Combine(Repository.Root, "bench", "peers"), $"{Path.GetFileName(name)}.c*").Any())
        {
            return 0;
        }

        string library = Path.Combine(Repository.Root, "artifacts", "peers", $"lib{name}.so");
        BenchmarkException.ThrowUnless(File.Exists(library), $"The peer {name} is not built: run bench/install-peers.");
        return NativeLibrary.Load(library);
    });
}
