using System.Numerics.Tensors;
using SahFast.Embedding;

namespace SahFast.Pooling;

/// <summary>The ways to solve the pooling system.</summary>
internal enum PoolingRoute
{
    Cheapest,
    ConjugateGradients,
    Dual,
    Primal,
}

/// <summary>What lets a set's Φ-step start from its unit GMP vector.</summary>
/// <param name="Length">The length of GMP's solution at the Φ-step's t, or 0 where it is not known.</param>
/// <param name="Trace">The trace of VᵀV.</param>
internal readonly record struct GmpScale(float Length, double Trace);

/// <summary>Generalized Max Pooling and SAH's Φ-step, for one set at a time. It owns its scratch.</summary>
internal sealed class Pooler
{
    private readonly PoolingRule _rule;
    private readonly Regularizer _regularizer;
    private readonly Regularizer? _afterFinish;
    private readonly bool _joint;
    private readonly ConjugateGradients _iterative;
    private readonly DirectSolver _direct;
    private readonly float[] _sum;
    private readonly float[] _product;
    private readonly double[] _wideSum;
    private readonly double[] _target;
    private readonly double[] _solution;
    private float[] _lifted = [];
    private float[] _scratch = [];

    public Pooler(PoolingRule rule)
    {
        int dimension = rule.Dimension;
        _rule = rule;
        _joint = rule is { Joint: not null, Finish: null };
        _regularizer = _joint ? rule.Joint!.RegularizerFor(rule.Mu) : Regularizer.Ridge(dimension);
        _afterFinish = _joint ? null : rule.Joint?.RegularizerFor(rule.Mu);
        _iterative = new ConjugateGradients(_regularizer, dimension);
        _direct = new DirectSolver(_regularizer, dimension);
        (_sum, _product) = (new float[dimension], new float[dimension]);
        (_wideSum, _target, _solution) = (new double[dimension], new double[dimension], new double[dimension]);
    }

    /// <summary>The route that solved the last set.</summary>
    public PoolingRoute LastRoute { get; private set; }

    /// <summary>The last set's scale, under a rule without a joint term.</summary>
    public GmpScale LastScale { get; private set; }

    /// <summary>Pools <paramref name="rows"/>, one local feature a row.</summary>
    public void Pool(ReadOnlySpan<float> rows, Span<float> phi, PoolingRoute route = PoolingRoute.Cheapest)
    {
        LocalFeatures features = Prepare(rows);
        double trace = features.Sum(_sum);
        if (!double.IsFinite(trace))
        {
            Finite.Require(rows, _rule.FeatureDimension);
            throw new InvalidDataException("the values are too large: their squares overflow float32");
        }

        TensorPrimitives.ConvertTruncating<float, double>(_sum, _wideSum);
        double similarity = _rule.UnitLength && _joint ? UnitSimilarity(features) : 1;
        TensorPrimitives.MultiplyAdd(_wideSum, similarity / _rule.Mu, _regularizer.Pull, _target);
        LastRoute = Solve(features, trace, similarity, route, phi);

        double length = _rule.UnitLength ? TensorPrimitives.Norm<double>(_solution) : 1;
        for (int at = 0; at < phi.Length; at++)
        {
            phi[at] = length > 0 ? (float)(_solution[at] / length) : 0;
        }

        // GMP's first step runs along Vᵀ1, so it has measured what UnitSimilarity would.
        bool measured = LastRoute == PoolingRoute.ConjugateGradients && _iterative.FirstDistance > 0;
        LastScale = new(measured ? (float)(length / (_iterative.FirstDistance * TensorPrimitives.Norm<double>(_target))) : 0, trace);

        _rule.Finish?.Apply(phi, phi, ref _scratch);
        _afterFinish?.DrawToCodes(phi, _product);
    }

    /// <summary>As <see cref="Pool"/>, within its tolerance and in fewer passes, for a set whose GMP vector is known.</summary>
    public void PoolFrom(ReadOnlySpan<float> gmp, GmpScale scale, ReadOnlySpan<float> rows, Span<float> phi)
    {
        TensorPrimitives.Multiply(gmp, scale.Length, phi);
        if (_joint && _rule.UnitLength && scale.Length > 0 && SuitsIteration(scale.Trace)
            && _iterative.TryMoveFromGmp(Prepare(rows), _rule.Mu, phi))
        {
            Normalization.ToUnitLength(phi);
            return;
        }

        Pool(rows, phi);
    }

    /// <summary>
    /// ‖Vφ − 1‖² + μ‖φ‖² of the last set, of <paramref name="count"/> features, under the paper's rule. The normal equations give it
    /// without V.
    /// </summary>
    public double LastLoss(int count)
    {
        double squares = TensorPrimitives.SumOfSquares<double>(_solution);
        double regularized = _regularizer.Elsewhere * squares;
        for (int axis = 0; axis < _regularizer.Excess.Length; axis++)
        {
            regularized += _regularizer.Excess[axis] * Math.Pow(TensorPrimitives.Dot<double>(_regularizer.Axes.Row(axis), _solution), 2);
        }

        return (_rule.Mu * (TensorPrimitives.Dot<double>(_target, _solution) - regularized + squares))
            + count - (2 * TensorPrimitives.Dot<double>(_wideSum, _solution));
    }

    private LocalFeatures Prepare(ReadOnlySpan<float> rows)
    {
        if (rows.IsEmpty)
        {
            throw new InvalidDataException("the set has no local features");
        }

        if (_rule.Embedding is not { } embedding)
        {
            return new LocalFeatures(rows, _rule.Dimension, whitening: null, ref _scratch);
        }

        Finite.Require(rows, embedding.InputDimension);
        return new LocalFeatures(
            embedding.Lift(rows, ref _lifted, ref _scratch), embedding.Whitening.Columns, embedding.Whitening, ref _scratch);
    }

    /// <summary>
    /// The t at which GMP's φ, estimated along Vᵀ1, has unit length. The autoencoder was trained on unit vectors, so only
    /// then does its pull weigh the same on every image.
    /// </summary>
    private double UnitSimilarity(in LocalFeatures features)
    {
        double length = TensorPrimitives.Norm<double>(_wideSum);
        if (length == 0)
        {
            return 1;
        }

        TensorPrimitives.Divide(_sum, (float)length, _sum);
        features.GramProduct((float)(1 / _rule.Mu), _sum, _product);
        return _rule.Mu * (1 + TensorPrimitives.Dot(_sum, _product)) / length;
    }

    private PoolingRoute Solve(in LocalFeatures features, double trace, double similarity, PoolingRoute route, Span<float> scratch)
    {
        if (route == PoolingRoute.Cheapest)
        {
            route = SuitsIteration(trace) ? PoolingRoute.ConjugateGradients : DirectRoute(features);
        }

        if (route == PoolingRoute.ConjugateGradients)
        {
            if (_iterative.TrySolve(features, _rule.Mu, _target, _solution, scratch))
            {
                return route;
            }

            route = DirectRoute(features);
        }

        if (route == PoolingRoute.Dual && _direct.TrySolveDual(features, _rule.Mu, similarity, _solution))
        {
            return route;
        }

        return _direct.TrySolvePrimal(features, _rule.Mu, similarity, _solution)
            ? PoolingRoute.Primal
            : throw new InvalidDataException(
                $"mu = {_rule.Mu:G3} is too small for features whose squares sum to {trace:G3}: raise it, or rescale them");
    }

    /// <summary>An embedding's trace is only an estimate, so there the iteration itself finds out.</summary>
    private bool SuitsIteration(double trace) =>
        _regularizer.Largest + (_rule.Embedding is null ? trace / _rule.Mu : 0) <= ConjugateGradients.MaxCondition;

    /// <summary>The dual's n×n product is a full GEMM, so it stops being cheaper somewhat before n = D.</summary>
    private static PoolingRoute DirectRoute(in LocalFeatures features) =>
        3 * features.Count < 2 * features.Dimension ? PoolingRoute.Dual : PoolingRoute.Primal;
}
