using SahFast.Evaluation;
using SahFast.Hashing;

namespace SahFast.Experiments;

/// <summary>One trained model's figures.</summary>
/// <param name="Method">What was trained.</param>
/// <param name="Bits">The code length.</param>
/// <param name="Seconds">How long training took.</param>
/// <param name="Scores">One entry for each assessment.</param>
/// <param name="Reconstruction">The relative reconstruction error of the items; null if they do not vary.</param>
internal sealed record Trial(HashMethod Method, int Bits, double Seconds, RetrievalScores[] Scores, double? Reconstruction);
