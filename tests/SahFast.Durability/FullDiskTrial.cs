using SahFast.Search;

namespace SahFast.Durability;

/// <summary>Saves more than there is room for, by appending and by rewriting. The caller supplies a disk of about 1 MiB.</summary>
internal static class FullDiskTrial
{
    private const long FirstExtraId = 1 << 20;
    private const int Extras = 500_000;

    public static string Run(string path)
    {
        using HashIndex index = Workload.Create(path, SegmentKind.Planes);
        long[] extraIds = [.. Enumerable.Range(0, Extras).Select(row => FirstExtraId + row)];
        string message = "";
        foreach (bool rewrite in (bool[])[false, true])
        {
            long saved = Workload.StepOf(index);
            long length = new FileInfo(path).Length;
            long step = Workload.Advance(index);
            index.Add(new ItemBatch { Codes = new byte[8 * Extras], Ids = extraIds });
            if (rewrite)
            {
                index.Compact();
            }

            message = Workload.TrySave(index)?.Message ?? throw new InvalidOperationException("the disk did not fill up");
            Workload.Require(message.Contains(Path.GetFileName(path), StringComparison.Ordinal), $"the error names no file: {message}");
            Workload.Require(Workload.CheckFile(path) == saved, "the failed save changed the file");
            Workload.Require(new FileInfo(path).Length == length, "the failed save kept its space");

            index.Remove(extraIds);
            index.Save();
            Workload.Require(Workload.CheckFile(path) == step, "the change made before the failed save is lost");
        }

        return $"a full disk lost nothing: {message}";
    }
}
