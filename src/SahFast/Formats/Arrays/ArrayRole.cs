namespace SahFast.Formats;

/// <summary>What an array is wanted for, which picks it from a file that holds several.</summary>
internal enum ArrayRole
{
    Items,
    Queries,
    Neighbours,
}
