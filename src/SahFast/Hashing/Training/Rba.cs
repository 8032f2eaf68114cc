using System.Numerics.Tensors;
using SahFast.Bits;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Training;

/// <summary>A trained encoder and decoder, the codes B, and RBA's objective for one sample, in the input's squared units.</summary>
internal sealed record Autoencoder(LinearHasher Encoder, Decoder Decoder, BitMatrix Codes, double Objective);

/// <summary>
/// The Relaxed Binary Autoencoder, the paper's Algorithm 1. The paper's X is the centred samples plus an offset: their
/// mean for the literal method, else zero. So both forms share one pass over the data, and the offset is carried in double.
/// </summary>
internal sealed class Rba
{
    private readonly CodedSamples _coded;
    private readonly RbaSettings _settings;
    private readonly Workspace _workspace;
    private readonly double[] _offset;
    private readonly double _scatterTrace;
    private readonly Matrix<double> _encoderFactor;
    private readonly double _anchorWeight;
    private readonly Matrix<double> _anchor;
    private readonly Matrix<double> _w1;
    private readonly Matrix<double> _w2;
    private readonly Matrix<double> _w2Transposed;

    // W₂ᵀW₂, which both the objective and the B-step need.
    private readonly Matrix<double> _decoderGram;

    // L×D scratch, kept so that an iteration leaves little garbage.
    private readonly Matrix<double> _wide;
    private readonly Matrix<float> _narrow;
    private double[] _c1;
    private double[] _c2;

    /// <summary>Starts from the codes of <paramref name="start"/>.</summary>
    public Rba(Samples samples, Matrix<double> scatter, LinearHasher start, RbaSettings settings, TrainingRun run)
    {
        (_coded, _settings, _workspace) = (new CodedSamples(samples, start, run.Workspace), settings, run.Workspace);
        (int bits, int dimension) = (start.Bits, samples.Dimension);
        _offset = run.Options.Paper ? samples.Mean.ToDouble() : new double[dimension];
        _scatterTrace = scatter.Trace();
        (_w1, _c1, _w2, _c2) = (new(bits, dimension), new double[bits], new(dimension, bits), new double[dimension]);
        (_w2Transposed, _decoderGram) = (new(bits, dimension), new(bits, bits));
        (_wide, _narrow) = (new(bits, dimension), new(bits, dimension));
        _anchorWeight = settings.Anchor * settings.Lambda * _scatterTrace / bits;
        _anchor = ScaleToCodes((settings.Itq ?? start).Weights.ToDouble(), scatter);

        Matrix<double> system = Dense.Scaled(settings.Lambda, scatter);
        system.AddOuter(settings.Lambda * Count, _offset, _offset);
        _encoderFactor = Dense.FactorWithRidge(system, settings.Beta + _anchorWeight, rounding: 1e-7, _workspace);
    }

    private int Count => _coded.Samples.Count;

    /// <summary>c₁ and c₂ as they act on the centred samples.</summary>
    private (double[] Encoder, double[] Decoder) CenteredBiases =>
        (Dense.Combine(1, _w1.Times(_offset), 1, _c1), Dense.Combine(1, _c2, -1, _offset));

    /// <summary>The last iteration's B-step would change no weight, and is left out.</summary>
    public static Autoencoder Train(Samples samples, Matrix<double> scatter, LinearHasher start, RbaSettings settings, TrainingRun run)
    {
        var rba = new Rba(samples, scatter, start, settings, run);
        double objective = 0;
        for (int iteration = 1; iteration <= settings.Iterations; iteration++)
        {
            if (iteration > 1)
            {
                rba.UpdateCodes();
            }

            objective = rba.UpdateWeights() / samples.Count;
            run.Report("RBA", iteration, settings.Iterations, objective);
        }

        (double[] encoderBias, double[] decoderBias) = rba.CenteredBiases;
        return new Autoencoder(
            samples.ToHasher(rba._w1, encoderBias), samples.ToDecoder(rba._w2, decoderBias), rba._coded.Codes,
            objective / samples.Scale / samples.Scale);
    }

    private static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right) => TensorPrimitives.Dot(left, right);

    private static double Squared(ReadOnlySpan<double> values) => TensorPrimitives.SumOfSquares(values);

    /// <summary>The (W, c)-step. Returns the objective after it.</summary>
    public double UpdateWeights()
    {
        double[] codeSums = _coded.Codes.RowSums();
        Matrix<double> gram = _coded.Gram();

        // W₁ = λ(B − c₁1ᵀ)Xᵀ (λXXᵀ + βI)⁻¹, with the anchor's share on both sides
        Matrix<double> encoderTarget = _wide;
        TensorPrimitives.Multiply(_anchor.Data, _anchorWeight, encoderTarget.Data);
        TensorPrimitives.MultiplyAdd(_coded.Cross.Data, _settings.Lambda, encoderTarget.Data, encoderTarget.Data);
        encoderTarget.AddOuter(_settings.Lambda, Dense.Combine(1, codeSums, -Count, _c1), _offset);
        encoderTarget.Data.CopyTo(_w1.Data, 0);
        Cholesky.Solve<double>(_encoderFactor, _w1, _workspace);

        // W₂ = (X − c₂1ᵀ)Bᵀ (BBᵀ + βI)⁻¹
        _coded.Cross.TransposeTo(_w2);
        _w2.AddOuter(1, Dense.Combine(1, _offset, -1, _c2), codeSums);
        Cholesky.Solve<double>(Dense.FactorWithRidge(gram, _settings.Beta, rounding: 1e-14, _workspace), _w2, _workspace);
        _w2.TransposeTo(_w2Transposed);
        Gemm.Multiply<double>(1, _w2Transposed, Op.None, _w2, Op.None, 0, _decoderGram, _workspace);

        double[] mappedOffset = _w1.Times(_offset);
        _c1 = Dense.Combine(1.0 / Count, codeSums, -1, mappedOffset);
        _c2 = Dense.Combine(1, _offset, -1.0 / Count, _w2.Times(codeSums));

        // With the biases at their optimum, each loss is that of the codes less their mean.
        gram.AddOuter(-1.0 / Count, codeSums, codeSums);
        double reconstruction = _scatterTrace - (2 * Dot(_w2Transposed.Data, _coded.Cross.Data)) + Dot(_decoderGram.Data, gram.Data);

        // W₁'s normal equations give λ‖W₁X‖² + β‖W₁‖² without another product.
        double encoder = (_settings.Lambda * (gram.Trace() - (2 * Dot(_w1.Data, _coded.Cross.Data)) - (Count * Squared(mappedOffset))))
            + Dot(_w1.Data, encoderTarget.Data) + (_anchorWeight * (Squared(_anchor.Data) - (2 * Dot(_w1.Data, _anchor.Data))));
        return (reconstruction + encoder + (_settings.Beta * _decoderGram.Trace())) / 2;
    }

    /// <summary>The B-step, with Q = W₂ᵀ(X − c₂1ᵀ) + λ(W₁X + c₁1ᵀ) as one product.</summary>
    public void UpdateCodes()
    {
        (double[] encoderBias, double[] decoderBias) = CenteredBiases;
        TensorPrimitives.MultiplyAdd(_w1.Data, _settings.Lambda, _w2Transposed.Data, _wide.Data);
        TensorPrimitives.ConvertTruncating<double, float>(_wide.Data, _narrow.Data);
        double[] bias = Dense.Combine(-1, _w2.TransposeTimes(decoderBias), _settings.Lambda, encoderBias);
        Matrix<float> coupling = _decoderGram.ToSingle();
        for (int bit = 0; bit < coupling.Rows; bit++)
        {
            coupling[bit, bit] = 0;
        }

        _coded.Improve(_narrow, new BitCoupling(coupling, bias.ToSingle()));
    }

    /// <summary>The multiple of <paramref name="weights"/> whose outputs come closest to the codes.</summary>
    private Matrix<double> ScaleToCodes(Matrix<double> weights, Matrix<double> scatter)
    {
        double squares = Dot(Dense.Product(weights, Op.None, scatter, Op.None, _workspace).Data, weights.Data);
        return Dense.Scaled(squares > 0 ? Dot(weights.Data, _coded.Cross.Data) / squares : 0, weights);
    }
}
