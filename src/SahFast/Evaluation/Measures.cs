namespace SahFast.Evaluation;

/// <summary>What to take from each ranking.</summary>
/// <param name="Top">The depth at which mAP is cut; by default it is not.</param>
/// <param name="RecallAt">The depths at which recall is taken.</param>
internal sealed record Measures(int Top = int.MaxValue, params int[] RecallAt);
