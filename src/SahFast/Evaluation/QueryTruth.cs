namespace SahFast.Evaluation;

/// <summary>The right answers to one query.</summary>
/// <param name="Positives">Distinct rows that the query should find.</param>
/// <param name="Ignored">Rows that are struck from the ranking, even where they are positives.</param>
internal readonly record struct QueryTruth(int[] Positives, int[] Ignored);
