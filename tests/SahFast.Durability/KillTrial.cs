using System.Diagnostics;
using System.Globalization;
using SahFast.Search;

namespace SahFast.Durability;

/// <summary>Kills a process that saves without pause. The file must open, with every save that the process acknowledged.</summary>
internal static class KillTrial
{
    public static string Run(string path, SegmentKind kind, int kills)
    {
        Workload.Create(path, kind).Dispose();
        var random = new Random(1);
        long saved = 0;
        int patience = 12;
        for (int kill = 0; kill < kills; kill++)
        {
            var start = new ProcessStartInfo(Environment.ProcessPath!, ["write", path]) { RedirectStandardOutput = true };
            using Process writer = Process.Start(start)!;
            string first;
            try
            {
                first = writer.StandardOutput.ReadLine() ?? throw new InvalidOperationException("the writer did not start");
                Workload.Require(IsRefusedAsSecondWriter(path), "a second writer was let in");
                // Some writers see a training through, which tells how long the others must live to die in the middle of one.
                bool seesItThrough = kind == SegmentKind.Training && kill % 4 == 0;
                patience = seesItThrough ? AwaitNewModel(path, writer) : patience;
                Thread.Sleep(seesItThrough ? 0 : random.Next(patience));
            }
            finally
            {
                writer.Kill();
            }

            string last = writer.StandardOutput.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries).LastOrDefault(first);
            writer.WaitForExit();
            long acknowledged = long.Parse(last, CultureInfo.InvariantCulture);
            saved = Workload.CheckFile(path);
            Workload.Require(saved - acknowledged is 0 or 1, $"step {acknowledged} was acknowledged, and the file holds step {saved}");
        }

        HashIndex.OpenForWriting(path).Dispose();
        Workload.RequireNoLitter(path);
        return $"{kind}: {kills} kills in {saved} saves: the file always opened, with every acknowledged save";
    }

    public static string WriteUntilKilled(string path)
    {
        using var index = HashIndex.OpenForWriting(path);
        index.TrainingScheduler = TaskScheduler.Default;
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < TimeSpan.FromMinutes(1);)
        {
            long step = Workload.Advance(index);
            index.Save();
            Console.WriteLine(step);
        }

        return "nobody killed this writer";
    }

    private static int AwaitNewModel(string path, Process writer)
    {
        var clock = Stopwatch.StartNew();
        using var before = HashIndex.Open(path);
        using var after = HashIndex.Open(path);
        while (!after.Refresh() || after.HasModelOf(before))
        {
            Workload.Require(!writer.HasExited, "the writer never replaced its model");
            Thread.Sleep(2);
        }

        return (int)clock.ElapsedMilliseconds + 12;
    }

    private static bool IsRefusedAsSecondWriter(string path)
    {
        try
        {
            HashIndex.OpenForWriting(path).Dispose();
            return false;
        }
        catch (IOException exception)
        {
            return exception.Message.Contains("another writer", StringComparison.Ordinal);
        }
    }
}
