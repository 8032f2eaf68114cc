using System.Numerics.Tensors;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Training;

/// <summary>The constants of one RBA run.</summary>
/// <param name="Lambda">λ.</param>
/// <param name="Beta">β.</param>
/// <param name="Iterations">The number of (W, c)-steps.</param>
/// <param name="Anchor">The weight of a ridge that holds W₁ to ITQ's encoder, relative to the samples' variance for one bit.</param>
internal sealed record RbaSettings(double Lambda, double Beta, int Iterations, double Anchor = 0)
{
    /// <summary>ITQ's encoder, where the run starts from another.</summary>
    public LinearHasher? Itq { get; init; }

    /// <summary>The caller's values, or else the paper's, which suit centred samples at the length that training scales them to.</summary>
    public static RbaSettings For(HashMethod method, Samples samples, Matrix<double> scatter, TrainingOptions options)
    {
        double anchor = options.Paper || options.Beta is not null ? 0 : AnchorFor(samples.Count, scatter, options.Bits);
        double beta = options.Paper && method == HashMethod.Sah ? 0.1 : 1;
        return new RbaSettings(options.Lambda ?? 0.01, options.Beta ?? beta, options.Iterations ?? 10, anchor);
    }

    /// <summary>
    /// With few samples for each bit, or for each direction that the data really uses, W₁ fits the noise of its own codes
    /// and does worse than ITQ on new data. The anchor takes over there, and fades fast with more samples.
    /// </summary>
    private static double AnchorFor(int count, Matrix<double> scatter, int bits)
    {
        double squares = TensorPrimitives.SumOfSquares<double>(scatter.Data);
        double directions = squares > 0 ? Math.Pow(scatter.Trace(), 2) / squares : 0;
        return Math.Pow(5.0 * bits / count, 4) + Math.Pow(4 * directions / count, 2);
    }
}
