namespace SahFast;

/// <summary>How far a long call has come.</summary>
/// <param name="Stage">What is being done, in a few words. The count starts again with each stage.</param>
/// <param name="Completed">The steps of this stage that are done.</param>
/// <param name="Total">The steps of this stage, or 0 where that is not known.</param>
/// <param name="Objective">The value being minimised, where a step is an iteration of a trainer.</param>
public readonly record struct ProgressReport(string Stage, long Completed, long Total, double? Objective = null);
