namespace SahFast.Formats;

/// <summary>An open file of a <see cref="DataFormat"/>. The engine chooses among its columns, and checks their values.</summary>
public abstract class DataFile : IDisposable
{
    /// <summary>Its columns or arrays.</summary>
    public abstract IReadOnlyList<DataColumn> Columns { get; }

    /// <summary>The distance that the file says its vectors are meant for, such as "angular".</summary>
    public virtual string? Distance => null;

    /// <summary>Whether its parts are not one table's columns, so that those with one axis are never dimensions side by side.</summary>
    internal virtual bool HasArraysOfTheirOwn => false;

    /// <summary>Whether arrays are given their size before they are filled, so that zeros may be rows that were never written.</summary>
    internal virtual bool Preallocates => false;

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
