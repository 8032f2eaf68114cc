namespace SahFast.Evaluation;

/// <summary>Means over the queries that have a positive, each from 0 to 1.</summary>
/// <param name="Queries">The queries that were scored.</param>
/// <param name="MeanAveragePrecision">mAP, of the whole ranking or of its top.</param>
/// <param name="Recall">Recall at each of the depths that were asked for.</param>
internal sealed record RetrievalScores(int Queries, double MeanAveragePrecision, double[] Recall);
