using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Training;

/// <summary>Folds the centring and scaling of training into the weights, so that a model applies to vectors as given.</summary>
internal static class InputUnits
{
    public static LinearHasher ToHasher(this Samples samples, Matrix<double> weights, ReadOnlySpan<double> bias)
    {
        // The bias must cancel the mean under the rounded weights, which matters where the mean is large.
        Matrix<float> rounded = Dense.Scaled(samples.Scale, weights).ToSingle();
        return new LinearHasher(rounded, Dense.Combine(1, bias, -1, rounded.ToDouble().Times(samples.Mean.ToDouble())).ToSingle());
    }

    /// <summary>The way back: what gives, for the centred rows, the outputs that <paramref name="hasher"/> gives for the raw.</summary>
    public static LinearHasher OnCenteredRows(this Samples samples, LinearHasher hasher)
    {
        double[] atMean = Dense.Combine(1, hasher.Weights.ToDouble().Times(samples.Mean.ToDouble()), 1, hasher.Bias.ToDouble());
        return new LinearHasher(Dense.Scaled(1.0 / samples.Scale, hasher.Weights.ToDouble()).ToSingle(), atMean.ToSingle());
    }

    public static Decoder ToDecoder(this Samples samples, Matrix<double> weights, ReadOnlySpan<double> bias) => new(
        Dense.Scaled(1.0 / samples.Scale, weights).ToSingle(),
        Dense.Combine(1.0 / samples.Scale, bias, 1, samples.Mean.ToDouble()).ToSingle());
}
