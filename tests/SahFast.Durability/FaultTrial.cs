using SahFast.Search;
using static SahFast.Durability.Workload;

namespace SahFast.Durability;

/// <summary>Fails each write, flush and rename of a save in turn: that call alone, and every call from it on.</summary>
internal static class FaultTrial
{
    private const int InputOutputError = 5;

    public static string Run(string path, SegmentKind kind)
    {
        List<SystemCall> failed = [];
        foreach ((bool rewrite, bool lasting) in ((bool, bool)[])[(false, false), (false, true), (true, false), (true, true)])
        {
            for (int turn = 0; FailOneSave(path, kind, rewrite, turn, lasting) is { } call; turn++)
            {
                failed.Add(call);
            }
        }

        int Count(SystemCall call) => failed.Count(other => other == call);

        // An append flushes twice. A rewrite flushes its bulk, the rest and the folder. Each is tried in two ways.
        Require(
            Count(SystemCall.Write) > 0 && Count(SystemCall.Flush) == 2 * (2 + 3) && Count(SystemCall.Rename) == 2,
            $"not the calls of a save: {Count(SystemCall.Flush)} flushes and {Count(SystemCall.Rename)} renames were intercepted");
        return $"{kind}: {Count(SystemCall.Write)} writes, {Count(SystemCall.Flush)} flushes and {Count(SystemCall.Rename)} renames " +
            "failed: no save was lost, and no failed one was reported as done";
    }

    /// <summary>Returns the call that failed, or null if the save has no more.</summary>
    private static SystemCall? FailOneSave(string path, SegmentKind kind, bool rewrite, int turn, bool lasting)
    {
        using HashIndex index = Create(path, kind);
        using var original = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        long saved = StepOf(index);
        long step = Advance(index);
        if (rewrite)
        {
            index.Compact();
        }

        List<SystemCall> calls = [];
        IOException? failure;
        using (new SystemCalls(call => call == SystemCall.Lock ? 0 : Decide(call)))
        {
            failure = TrySave(index);
        }

        string where = $"call {turn} of [{string.Join(' ', calls)}], {(lasting ? "lasting" : "once")}";
        long found = CheckFile(path);
        if (failure is null)
        {
            // Only the header's second copy, which follows the last flush, may fail unreported.
            Require(turn >= calls.Count || (calls[turn..] is [SystemCall.Write] && !rewrite), $"{where}: the failure was not reported");
            Require(found == step, $"{where}: an acknowledged save is lost");
        }
        else
        {
            Require(failure.Message.StartsWith(path, StringComparison.Ordinal), $"{where}: the error names no file: {failure.Message}");

            // A disk that takes nothing more cannot take the undoing of the last step either.
            bool cannotUndo = lasting && calls[turn] == SystemCall.Flush && calls[..turn].Contains(SystemCall.Flush);
            Require(found == saved || (cannotUndo && found == step), $"{where}: the failed save left step {found}, not {saved}");
        }

        RequireNoLitter(path);
        long length = original.Length;
        step = Advance(index);
        index.Save();
        Require(CheckFile(path) == step, $"{where}: the next save is lost");
        SystemCall? failed = turn < calls.Count ? calls[turn] : null;
        Require(failed != SystemCall.Flush || original.Length == length, $"{where}: the file was trusted again");
        return failed;

        int Decide(SystemCall call)
        {
            calls.Add(call);
            return calls.Count == turn + 1 || (lasting && calls.Count > turn) ? InputOutputError : 0;
        }
    }
}
