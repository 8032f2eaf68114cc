using SahFast.Search;

namespace SahFast.Server.Storage;

/// <summary>A node's place in its cluster, as far as writing files goes.</summary>
internal interface IStanding
{
    /// <summary>Names this node, for as long as it is a member, in a way that can end a file's name.</summary>
    string Mark { get; }

    /// <summary>Reads the membership afresh, and throws unless this node belongs.</summary>
    /// <returns>Whether a mark is that of a node that the cluster has given up.</returns>
    Task<Predicate<string>> Confirm();
}

/// <summary>
/// Makes this node a shard's writer. The system's lock decides; it is broken only by a member, and only if the cluster has given up
/// all who claim the file. A dead writer's lock is free, and the engine rewrites what that writer left.
/// </summary>
/// <param name="path">The shard.</param>
/// <param name="standing">Null outside a cluster, where no lock is ever broken.</param>
/// <param name="onSeized">Told when one is.</param>
internal sealed class Takeover(string path, IStanding? standing, Action onSeized)
{
    private const string Claim = ".writer-";
    private const string Seized = ".seized-";

    // A node that is leaving closes its files a moment after the others have learnt of it.
    private const int GraceMilliseconds = 600;

    private readonly string _target = File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path;

    /// <summary>EWOULDBLOCK on Linux and on macOS, and Windows's sharing violation.</summary>
    public static bool IsLockBusy(Exception? exception) => exception is IOException { HResult: 11 or 35 or unchecked((int)0x80070020) };

    public async Task<HashIndex> Open()
    {
        HashIndex? index = null;
        try
        {
            if (standing is not null)
            {
                File.WriteAllBytes(_target + Claim + standing.Mark, []);
            }

            index = await Acquire();
            LeaveFormerWritersBehind(index);
            return index;
        }
        catch
        {
            Close(index);
            throw;
        }
    }

    public void Close(HashIndex? index)
    {
        index?.Dispose();
        if (standing is not null)
        {
            Remove(Claim, [standing.Mark]);
        }
    }

    private async Task<HashIndex> Acquire()
    {
        string[] rivals = [.. Marks(Claim).Where(mark => mark != standing?.Mark)];
        HashIndex? index = TryOpen();
        for (long end = Environment.TickCount64 + GraceMilliseconds; index is null && Environment.TickCount64 < end; index = TryOpen())
        {
            await Task.Delay(50);
        }

        if (standing is null || (index is not null && rivals.Length == 0))
        {
            return index ?? HashIndex.OpenForWriting(path);
        }

        try
        {
            rivals = [.. Marks(Claim).Where(mark => mark != standing.Mark)];
            Predicate<string> isGone = await standing.Confirm();
            if (index is null && rivals.Length > 0 && Array.TrueForAll(rivals, isGone) && !OperatingSystem.IsWindows())
            {
                // One rename both frees the lock and tells whoever opens the file next, should this node die now, to rewrite it.
                File.Move(_target + ".lock", $"{_target}{Seized}{Guid.NewGuid():N}", overwrite: true);
                onSeized();
            }

            index ??= HashIndex.OpenForWriting(path);
            Remove(Claim, Array.FindAll(rivals, isGone));
            return index;
        }
        catch
        {
            index?.Dispose();
            throw;
        }
    }

    private HashIndex? TryOpen()
    {
        try
        {
            return HashIndex.OpenForWriting(path);
        }
        catch (IOException exception) when (IsLockBusy(exception.InnerException))
        {
            return null;
        }
    }

    // A writer that was paused in an append finishes it when it wakes. After a rewrite, that goes to a file without a name.
    private void LeaveFormerWritersBehind(HashIndex index)
    {
        if (Marks(Seized) is [_, ..] seizures)
        {
            index.Compact();
            index.Save();
            Remove(Seized, seizures);
        }
    }

    private string[] Marks(string kind)
    {
        string prefix = _target + kind;
        return
        [
            .. Directory.EnumerateFiles(Path.GetDirectoryName(_target)!)
                .Where(file => file.StartsWith(prefix, StringComparison.Ordinal)).Select(file => file[prefix.Length..]),
        ];
    }

    private void Remove(string kind, string[] marks)
    {
        foreach (string mark in marks)
        {
            try
            {
                File.Delete(_target + kind + mark);
            }
            catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
            {
                // A mark that stays costs a later writer some work, and no data.
            }
        }
    }
}
