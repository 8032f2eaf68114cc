namespace SahFast.DataFiles.Cells;

/// <summary>A file whose columns may hold nulls and nested values.</summary>
internal interface ICellFile
{
    /// <summary>The columns, and the members of their structs, with dots between the names.</summary>
    IEnumerable<string> CellNames { get; }

    /// <summary>A <see cref="Cell"/> for each row.</summary>
    IEnumerable<object?> ReadCells(string name);
}
