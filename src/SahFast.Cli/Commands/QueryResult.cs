using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>One query's hits, valid until the next result is taken.</summary>
/// <param name="Query">Its number, from 0.</param>
/// <param name="File">Its file, where each query has one.</param>
/// <param name="Hits">By distance, then id.</param>
internal readonly record struct QueryResult(long Query, string? File, ReadOnlyMemory<Hit> Hits);
