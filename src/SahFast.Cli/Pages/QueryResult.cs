using SahFast.Imaging.Folders;
using SahFast.Search;

namespace SahFast.Cli.Pages;

/// <summary>One query's hits, valid until the next result is taken.</summary>
/// <param name="Query">Its number, from 0.</param>
/// <param name="File">Its file, where each query has one.</param>
/// <param name="Hits">By distance, then id.</param>
/// <param name="Photo">The photo, where the query is one.</param>
internal readonly record struct QueryResult(long Query, string? File, ReadOnlyMemory<Hit> Hits, PhotoFile? Photo = null)
{
    /// <summary>The stored item that was the query, if one was.</summary>
    public long? Item { get; init; }
}
