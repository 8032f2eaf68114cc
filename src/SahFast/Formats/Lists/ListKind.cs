namespace SahFast.Formats;

/// <summary>What a list holds, which decides the column that is taken from a table.</summary>
internal enum ListKind
{
    Names,
    Ids,
    Labels,
    Codes,
}
