using SahFast.Search;
using SahFast.Storage;

namespace SahFast.Imaging.Folders;

/// <summary>
/// The folder, beside the index's file, in which a new index grows until it is complete: the features of the training photos and
/// the photos encoded so far. An interrupted run leaves it for the next, and leaves the file itself as it was.
/// </summary>
internal sealed class IndexDraft : IDisposable
{
    private readonly string _target;
    private readonly string _folder;

    public IndexDraft(string indexPath)
    {
        _target = SystemPath.Full(indexPath);
        _folder = FolderFor(indexPath);
        Directory.CreateDirectory(_folder);
        try
        {
            Spill = FeatureSpill.Resume(SpillPath);
        }
        catch (IOException exception)
        {
            throw new IOException($"{indexPath}: cannot start building it; is another run at work? ({exception.Message})", exception);
        }
    }

    public FeatureSpill Spill { get; }

    public string IndexPath => IndexPathFor(_folder);

    public bool IsFinished { get; set; }

    private string SpillPath => Path.Combine(_folder, "features");

    /// <summary>Whether a build that had got as far as encoding was interrupted.</summary>
    public static bool HasIndex(string indexPath) => File.Exists(UnfinishedIndex(indexPath));

    public static string UnfinishedIndex(string indexPath) => IndexPathFor(FolderFor(indexPath));

    /// <summary>The index that an interrupted run left, if it is sound and is the one wanted.</summary>
    public HashIndex? Resume(Func<HashIndex, bool> isWanted)
    {
        if (PhotoIndexer.TryOpen(IndexPath) is not { } left)
        {
            return null;
        }

        using (left)
        {
            return isWanted(left) ? HashIndex.OpenForWriting(IndexPath) : null;
        }
    }

    /// <summary>Starts from a copy of the index that is to be replaced.</summary>
    public HashIndex StartFromFormer()
    {
        AtomicFile.Write(IndexPath, copy =>
        {
            using FileStream former = Files.OpenRead(_target);
            former.CopyTo(copy);
        });
        return HashIndex.OpenForWriting(IndexPath);
    }

    public void Dispose()
    {
        bool worthKeeping = !IsFinished && (!Spill.IsEmpty || File.Exists(IndexPath));
        Spill.Dispose();
        if (!worthKeeping)
        {
            Directory.Delete(_folder, recursive: true);
        }
    }

    private static string FolderFor(string indexPath) => SystemPath.Full(indexPath) + ".partial";

    private static string IndexPathFor(string folder) => Path.Combine(folder, "index");
}
