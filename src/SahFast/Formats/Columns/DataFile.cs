namespace SahFast.Formats;

/// <summary>An open file of a <see cref="DataFormat"/>. The engine chooses among its columns, and checks their values.</summary>
public abstract class DataFile : IDisposable
{
    /// <summary>Its columns or arrays.</summary>
    public abstract IReadOnlyList<DataColumn> Columns { get; }

    /// <summary>The distance that the file says its vectors are meant for, such as "angular".</summary>
    public virtual string? Distance => null;

    /// <summary>Closes the file.</summary>
    public void Dispose()
    {
        Dispose(disposing: true);
        GC.SuppressFinalize(this);
    }

    /// <summary>Releases what the file holds. It may be called more than once.</summary>
    protected virtual void Dispose(bool disposing)
    {
    }
}
