using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Baselines.Ba;

/// <summary>
/// One bit's SVM, ½‖w‖² + C Σ max(0, 1 − y w·x)², on its way to the minimum by truncated Newton steps, with LIBLINEAR's
/// stopping rules. It never reads the samples: <see cref="LinearSvms"/> chooses how to.
/// </summary>
internal sealed class SvmProblem(int samples, int dimension, Matrix<float> preconditionerFactor)
{
    public const float Cost = 100;
    public const double Tolerance = 1e-3;

    private const double StepTolerance = 0.1;

    private readonly int[] _active = new int[samples];
    private readonly float[] _gradient = new float[dimension];
    private readonly float[] _residual = new float[dimension];
    private readonly float[] _preconditioned = new float[dimension];
    private int _activeCount;
    private int _refinementsLeft;
    private double _gradientGoal;
    private double _residualNorm;
    private double _residualGoal;

    /// <summary>±1 for each sample.</summary>
    public float[] Labels { get; } = new float[samples];

    /// <summary>w·x for each sample.</summary>
    public float[] Outputs { get; } = new float[samples];

    public float[] Weights { get; } = new float[dimension];

    /// <summary>The Newton step, as far as conjugate gradients have found it.</summary>
    public float[] Step { get; } = new float[dimension];

    /// <summary>What the Hessian is to be applied to next.</summary>
    public float[] Direction { get; } = new float[dimension];

    /// <summary>The samples inside the margin, ascending. No others enter the gradient or the Hessian.</summary>
    public ReadOnlySpan<int> Active => _active.AsSpan(0, _activeCount);

    /// <summary>Sets the stopping point from Σ y x, which gives the gradient at zero.</summary>
    public void Start(ReadOnlySpan<float> labelledSum)
    {
        int positives = Labels.AsSpan().Count(1f), rarer = Math.Max(1, Math.Min(positives, samples - positives));
        _gradientGoal = Tolerance * rarer / samples * 2 * Cost * TensorPrimitives.Norm(labelledSum);
        FindActive();
    }

    /// <summary>Begins a Newton step from Σ (w·x − y) x over the active samples. False if the gradient is small enough.</summary>
    public bool BeginStep(ReadOnlySpan<float> errorSum, Workspace own)
    {
        TensorPrimitives.MultiplyAdd(errorSum, 2 * Cost, Weights, _gradient);
        if (TensorPrimitives.Norm(_gradient) <= _gradientGoal)
        {
            return false;
        }

        TensorPrimitives.Negate(_gradient, _residual);
        Precondition(Direction, own);
        Array.Clear(Step);
        _refinementsLeft = Math.Max(5, dimension);
        _residualNorm = TensorPrimitives.Dot(_residual, Direction);
        _residualGoal = StepTolerance * StepTolerance * _residualNorm;
        return true;
    }

    /// <summary>One iteration of conjugate gradients, from Σ (d·x) x over the active samples. False once the step is good enough.</summary>
    public bool RefineStep(Span<float> curvature, Workspace own)
    {
        TensorPrimitives.MultiplyAdd(curvature, 2 * Cost, Direction, curvature);
        float length = (float)(_residualNorm / TensorPrimitives.Dot(Direction, curvature));
        TensorPrimitives.MultiplyAdd(Direction, length, Step, Step);
        TensorPrimitives.MultiplyAdd(curvature, -length, _residual, _residual);
        Precondition(_preconditioned, own);
        double norm = TensorPrimitives.Dot(_residual, _preconditioned);
        TensorPrimitives.MultiplyAdd(Direction, (float)(norm / _residualNorm), _preconditioned, Direction);
        _residualNorm = norm;
        return norm > _residualGoal && --_refinementsLeft > 0;
    }

    /// <summary>Moves along the step, halving it until the objective falls enough. False if it never does.</summary>
    public bool TakeStep(ReadOnlySpan<float> stepOutputs)
    {
        double slope = TensorPrimitives.Dot(_gradient, Step), along = TensorPrimitives.Dot(Weights, Step);
        double squared = TensorPrimitives.SumOfSquares(Step), loss = Loss(stepOutputs, 0);
        for (float length = 1; length > 1e-6f; length /= 2)
        {
            double change = (length * along) + (length * length * squared / 2) + (Cost * (Loss(stepOutputs, length) - loss));
            if (change <= 0.01 * length * slope)
            {
                TensorPrimitives.MultiplyAdd(Step, length, Weights, Weights);
                TensorPrimitives.MultiplyAdd(stepOutputs, length, Outputs, Outputs);
                FindActive();
                return true;
            }
        }

        return false;
    }

    private void Precondition(Span<float> destination, Workspace own)
    {
        _residual.CopyTo(destination);
        Cholesky.Solve<float>(preconditionerFactor, destination.AsMatrix(1, dimension), own);
    }

    [MethodImpl(Simd.Hot)]
    private double Loss(ReadOnlySpan<float> stepOutputs, float length)
    {
        double loss = 0;
        for (int sample = 0; sample < stepOutputs.Length; sample++)
        {
            float slack = float.MaxNative(0, 1 - (Labels[sample] * (Outputs[sample] + (length * stepOutputs[sample]))));
            loss += slack * slack;
        }

        return loss;
    }

    [MethodImpl(Simd.Hot)]
    private void FindActive()
    {
        int count = 0;
        for (int sample = 0; sample < _active.Length; sample++)
        {
            _active[count] = sample;
            count += Labels[sample] * Outputs[sample] < 1 ? 1 : 0;
        }

        _activeCount = count;
    }
}
