using SahFast.Search;
using static SahFast.Durability.Workload;

namespace SahFast.Durability;

/// <summary>Saves on an imitated SMB share, whose locks refuse writes.</summary>
internal static class SmbTrial
{
    public static string Run(string path)
    {
        SystemCalls.ImitateSmb();
        using HashIndex writer = Create(path, SegmentKind.Cells);
        using var reader = HashIndex.Open(path);
        long length = new FileInfo(path).Length;
        Save();
        Require(new FileInfo(path).Length > length, "a reader stood in the way of an append");
        writer.Compact();
        Save();

        // This takes a shared lock, as a program that backs the file up might.
        using (FileStream other = File.OpenRead(path))
        {
            length = other.Length;
            Save();
            Require(other.Length == length, "locks were not enforced");
        }

        writer.Model!.Save(path + ".model");
        RequireNoLitter(path);
        return "SMB: appends and rewrites succeeded beside a reader, and beside another program's lock";

        void Save()
        {
            long step = Advance(writer);
            writer.Save();
            Require(CheckFile(path) == step && reader.Refresh() && StepOf(reader) == step, "a save is lost");
        }
    }
}
