namespace SahFast.Formats;

/// <summary>
/// Sets of local features on disk, read one at a time from any thread, so that memory does not grow with them:
/// an N×n×D, N×C×H×W or N×H×W×C array, or a folder with a file for each image (an array, .siftgeo or hesaff text).
/// </summary>
public abstract class FeatureSetFile : IFeatureSets, IDisposable
{
    private protected FeatureSetFile()
    {
    }

    /// <inheritdoc/>
    public abstract int Count { get; }

    /// <inheritdoc/>
    public abstract int Dimension { get; }

    /// <summary>For a folder, each set's file within it, in ordinal order; otherwise null.</summary>
    public virtual IReadOnlyList<string>? Names => null;

    /// <summary>Whether the format says that the features are plain SIFT descriptors, which want the triangulation embedding.</summary>
    public abstract bool HoldsSift { get; }

    /// <summary>Opens a file or a folder.</summary>
    /// <param name="path">The file, <c>file.npz:name</c> for one array of several, or the folder.</param>
    /// <param name="channels">Where the channels of feature maps lie.</param>
    /// <exception cref="InvalidDataException">A file is damaged, or does not hold sets.</exception>
    /// <exception cref="IOException">A file cannot be read.</exception>
    public static FeatureSetFile Open(string path, ChannelOrder channels = ChannelOrder.Detect)
    {
        var options = new ReadOptions { Channels = channels };
        return new InputPath(path, null).IsFolder
            ? new FolderSets(path, options)
            : Ownership.Pass(ArrayFile.Open(path, options), array => new ArraySets(array, options));
    }

    /// <inheritdoc/>
    /// <exception cref="InvalidDataException">A value is NaN or infinite, or the set's file is damaged.</exception>
    public ReadOnlySpan<float> Read(int index, ref float[] buffer)
    {
        ArgumentNullException.ThrowIfNull(buffer);
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, Count);
        return ReadSet(index, ref buffer);
    }

    /// <summary>Closes the files.</summary>
    public void Dispose()
    {
        Close();
        GC.SuppressFinalize(this);
    }

    private protected abstract ReadOnlySpan<float> ReadSet(int index, ref float[] buffer);

    private protected abstract void Close();
}
