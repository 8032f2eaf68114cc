using SahFast.Imaging.Decoding;
using SahFast.Imaging.Folders;
using SahFast.Storage;

namespace SahFast.Imaging.Duplicates;

/// <summary>What became of one file.</summary>
/// <param name="From">Where it was.</param>
/// <param name="To">Where it was to go.</param>
/// <param name="Bytes">Its length.</param>
/// <param name="Obstacle">Why it is still where it was, or null.</param>
internal readonly record struct MoveOutcome(string From, string To, long Bytes, string? Obstacle = null);

/// <summary>Moves copies to a folder, and back. The work is done as the outcomes are enumerated.</summary>
internal static class CopyMover
{
    /// <summary>A copy and its sidecars move only while it and its group's keepers hold what was compared.</summary>
    public static IEnumerable<MoveOutcome> MoveAway(
        IEnumerable<MoveGroup> groups, string folder, bool isDryRun, CancellationToken cancellation)
    {
        var sidecars = new Sidecars();
        HashSet<string> taken = [];
        MoveRecord? record = null;
        try
        {
            foreach (MoveGroup group in groups.Where(group => group.Moved.Length > 0))
            {
                string? ofKeepers = group.Kept.Select(kept => ObstacleOfKeeper(kept, folder)).FirstOrDefault(fault => fault is not null);
                foreach (ComparedFile copy in group.Moved)
                {
                    cancellation.ThrowIfCancellationRequested();
                    string above = copy.Place[..(copy.Place.LastIndexOf('/') + 1)];
                    Move[] moves = [.. sidecars.Of(copy.Path).Select(path => new Move(path, above + Path.GetFileName(path)))
                        .Prepend(new Move(copy.Path, copy.Place))];
                    string? blocked = moves.Select(move => Target(folder, move)).Where(to => taken.Contains(to) || FileChanges.Exists(to))
                        .Select(to => $"{to} exists already").FirstOrDefault();
                    if ((ofKeepers ?? ObstacleOfCopy(copy, group) ?? blocked) is { } obstacle)
                    {
                        yield return new MoveOutcome(copy.Path, Target(folder, moves[0]), copy.Bytes, obstacle);
                        continue;
                    }

                    MoveOutcome[] outcomes = [.. moves.Select(move => Outcome(move.From, Target(folder, move)))];
                    if (!isDryRun)
                    {
                        (record ??= MoveRecord.Start(folder)).Append(moves);
                        outcomes = MoveTogether(outcomes);
                    }

                    foreach (MoveOutcome outcome in outcomes)
                    {
                        if (outcome.Obstacle is null)
                        {
                            sidecars.Forget(outcome.From);
                            taken.Add(outcome.To);
                        }

                        yield return outcome;
                    }
                }
            }
        }
        finally
        {
            record?.Dispose();
        }
    }

    /// <summary>Brings back all that a record lists, last first. Once nothing is left, the record and its emptied folders go.</summary>
    public static IEnumerable<MoveOutcome> Undo(string path, bool isDryRun, CancellationToken cancellation)
    {
        using var record = MoveRecord.Open(path);
        Move[] moves = record.Read();
        bool isComplete = true;

        // A place was free when its last move was recorded, so earlier moves to it are void.
        foreach (Move move in Enumerable.Reverse(moves).DistinctBy(move => move.Place))
        {
            cancellation.ThrowIfCancellationRequested();
            MoveOutcome outcome = Outcome(Target(record.Folder, move), move.From);
            if (!isDryRun)
            {
                Disk.Try(() => FileChanges.RemovePart(outcome.From));
            }

            if (FileChanges.Exists(outcome.From))
            {
                outcome = outcome with { Obstacle = Attempt(outcome.From, () => BringBack(outcome.From, outcome.To, isDryRun)) };
            }
            else if (FileChanges.Exists(outcome.To))
            {
                continue;
            }
            else
            {
                outcome = outcome with { Obstacle = "it is neither there nor where it came from" };
            }

            isComplete &= outcome.Obstacle is null;
            yield return outcome;
        }

        if (isComplete && !isDryRun)
        {
            record.Delete();
            RemoveEmptyFolders(record.Folder, moves);
        }
    }

    private static string Target(string folder, Move move) => Path.Join(folder, move.Place.Replace('/', Path.DirectorySeparatorChar));

    private static MoveOutcome Outcome(string from, string to) => new(from, to, Files.TryStatus(from)?.Length ?? 0);

    private static string? Attempt(string path, Func<string?> step)
    {
        try
        {
            return step();
        }
        catch (Exception exception) when (Disk.IsFailure(exception))
        {
            return exception is UnauthorizedAccessException ? "permission denied" : PhotoDecoder.ReasonOf(path, exception);
        }
    }

    private static string? Change(ComparedFile file) => Files.TryStatus(file.Path) is not { } status ? "is gone" : Attempt(file.Path, () =>
        status.Length == file.Bytes && file.Bytes > 0 && Files.Checksum(file.Path) == file.Checksum
            ? null
            : "has changed since it was compared");

    private static string? ObstacleOfKeeper(ComparedFile kept, string folder) =>
        (PhotoLibrary.ReallyHolds(folder, kept.Path) ? $"lies in {folder}" : Change(kept)) is { } fault
            ? $"its keeper {kept.Path}: {fault}"
            : null;

    private static string? ObstacleOfCopy(ComparedFile copy, MoveGroup group) => Files.TryStatus(copy.Path, followLink: false) switch
    {
        { IsLink: true } => "is a link",
        { } status when group.Kept.Any(kept => Files.TryStatus(kept.Path)?.Identity == status.Identity) => "is the very file that is kept",
        _ => Change(copy),
    };

    // A photo is not parted from its sidecars: if one cannot follow, the rest return.
    private static MoveOutcome[] MoveTogether(MoveOutcome[] files)
    {
        foreach ((int done, MoveOutcome file) in files.Index())
        {
            string? obstacle = Attempt(file.From, () =>
            {
                FileChanges.Move(file.From, file.To);
                return null;
            });
            if (obstacle is not null)
            {
                MoveOutcome[] stranded = [.. files.Take(done).Where(moved => !Disk.Try(() => FileChanges.Move(moved.To, moved.From)))];
                return [.. stranded, file with { Obstacle = obstacle }];
            }
        }

        return files;
    }

    private static string? BringBack(string moved, string home, bool isDryRun)
    {
        // A move that was stopped after its copy leaves the file in both places.
        bool isHome = FileChanges.Exists(home);
        if (isHome && !AreTwins(moved, home))
        {
            return $"another file is at {home}";
        }

        if (isHome && !isDryRun)
        {
            FileChanges.Remove(moved);
        }
        else if (!isDryRun)
        {
            FileChanges.Move(moved, home);
        }

        return null;
    }

    // Not where a link leads from the one to the other.
    private static bool AreTwins(string moved, string home) => SystemPath.Resolve(moved) != SystemPath.Resolve(home)
        && Files.Status(home, followLink: false) is { IsLink: false, IsFolder: false } status && status.Length == Files.Status(moved).Length
        && (status.Length == 0 || Files.Checksum(home) == Files.Checksum(moved));

    private static void RemoveEmptyFolders(string top, Move[] moves)
    {
        foreach (string deepest in moves.Select(move => Path.GetDirectoryName(Target(top, move))!).Distinct())
        {
            for (string folder = deepest; folder.Length > top.Length; folder = Path.GetDirectoryName(folder)!)
            {
                if (Files.TryStatus(folder, followLink: false) is { IsFolder: true })
                {
                    Disk.Try(() => FileChanges.Remove(folder));
                }
            }
        }
    }
}
