using SahFast.Search;
using static SahFast.Durability.Workload;

namespace SahFast.Durability;

/// <summary>Pauses a writer before each write, flush and rename of a save, while a successor takes over and saves.</summary>
internal static class TakeoverTrial
{
    private const int NoLocks = 37;

    public static string Run(string path, SegmentKind kind)
    {
        int pauses = 0;
        foreach ((bool rewrite, bool locksWork) in ((bool, bool)[])[(false, false), (false, true), (true, false), (true, true)])
        {
            for (int turn = 0; PauseOneSave(path, kind, rewrite, turn, locksWork); turn++)
            {
                pauses++;
            }
        }

        Require(pauses > 0, "calls were not intercepted");
        return $"{kind}: a writer overtaken at each of {pauses} points failed its save, and harmed none of its successor's";
    }

    private static bool PauseOneSave(string path, SegmentKind kind, bool rewrite, int turn, bool locksWork)
    {
        using HashIndex index = Create(path, kind);

        // Two steps in one save, so that its bytes are not the successor's.
        Advance(index);
        Advance(index);
        if (rewrite)
        {
            index.Compact();
        }

        int calls = 0;
        long? successorsStep = null;
        IOException? failure;
        using (new SystemCalls(Intercept))
        {
            failure = TrySave(index);
        }

        if (successorsStep is null)
        {
            return false;
        }

        string where = $"call {turn} of {(rewrite ? "a rewrite" : "an append")}, {(locksWork ? "with" : "without")} locks";
        Require(failure is not null && TrySave(index) is not null, $"{where}: the overtaken writer saved");
        Require(CheckFile(path) == successorsStep, $"{where}: the successor's save is lost");
        RequireNoLitter(path);
        return true;

        int Intercept(SystemCall call)
        {
            if (call == SystemCall.Lock)
            {
                return locksWork ? 0 : NoLocks;
            }

            if (calls++ == turn)
            {
                successorsStep = TakeOver(path, locksWork);
            }

            return 0;
        }
    }

    private static long TakeOver(string path, bool locksWork)
    {
        if (locksWork)
        {
            File.Delete(path + ".lock");
        }

        using var successor = HashIndex.OpenForWriting(path);
        if (locksWork)
        {
            successor.Compact();
        }

        for (int save = 0; save < 2; save++)
        {
            Advance(successor);
            successor.Save();
        }

        return StepOf(successor);
    }
}
