using SahFast.Search;
using static SahFast.Durability.Workload;

namespace SahFast.Durability;

/// <summary>Pauses a writer before each write, flush and rename of a save, while a successor takes over and saves.</summary>
internal static class TakeoverTrial
{
    private enum Locks
    {
        Work = 0,

        /// <summary>ENOLCK.</summary>
        Fail = 37,
        AreAlwaysGranted = SystemCalls.Pretend,
    }

    public static string Run(string path, SegmentKind kind)
    {
        int pauses = 0;
        foreach (Locks locks in Enum.GetValues<Locks>())
        {
            foreach (bool rewrite in (bool[])[false, true])
            {
                for (int turn = 0; PauseOneSave(path, kind, rewrite, turn, locks); turn++)
                {
                    pauses++;
                }
            }
        }

        Require(pauses > 0, "calls were not intercepted");
        return $"{kind}: a writer overtaken at each of {pauses} points failed its save, and harmed none of its successor's";
    }

    private static bool PauseOneSave(string path, SegmentKind kind, bool rewrite, int turn, Locks locks)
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

        string where = $"call {turn} of {(rewrite ? "a rewrite" : "an append")}, where locks {locks}";
        Require(failure is not null && TrySave(index) is not null, $"{where}: the overtaken writer saved");
        Require(CheckFile(path) == successorsStep, $"{where}: the successor's save is lost");
        RequireNoLitter(path);
        return true;

        int Intercept(SystemCall call)
        {
            if (call == SystemCall.Lock)
            {
                return (int)locks;
            }

            if (calls++ == turn)
            {
                successorsStep = TakeOver(path, locks == Locks.Work);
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
        else
        {
            // A writer that saves nothing must not wipe out the first one's trace.
            HashIndex.OpenForWriting(path).Dispose();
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
