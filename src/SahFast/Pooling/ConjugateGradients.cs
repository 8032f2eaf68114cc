using System.Numerics.Tensors;

namespace SahFast.Pooling;

/// <summary>
/// Solves the pooling system in float, one pass over the features a step, with P as preconditioner. The preconditioned
/// matrix is I plus a part whose trace is small at the default μ, so a few steps are enough.
/// </summary>
internal sealed class ConjugateGradients(Regularizer regularizer, int dimension)
{
    /// <summary>Above this condition number, float rounding alone could cost more than 1e-4 of φ.</summary>
    public const double MaxCondition = 300;

    // No eigenvalue is below 1, so the residual's length bounds the error's.
    private const float Tolerance = 5e-5f;
    private const int MaxSteps = 120;

    private readonly float[] _residual = new float[dimension];
    private readonly float[] _preconditioned = new float[dimension];
    private readonly float[] _direction = new float[dimension];
    private readonly float[] _regularizedDirection = new float[dimension];
    private readonly float[] _product = new float[dimension];

    /// <summary>The length of the last solve's first step. For P = I it is 1/(1 + ‖Vu‖²/μ), where u is the target's direction.</summary>
    public float FirstDistance { get; private set; }

    /// <summary>Solves (P + VᵀV/μ)φ = <paramref name="target"/>. Returns false where the accuracy is not certain.</summary>
    public bool TrySolve(in LocalFeatures features, double mu, ReadOnlySpan<double> target, Span<double> solution, Span<float> phi)
    {
        // A unit right-hand side keeps every intermediate within float's range.
        double length = TensorPrimitives.Norm(target);
        TensorPrimitives.Divide(target, length > 0 ? length : 1, solution);
        TensorPrimitives.ConvertTruncating<double, float>(solution, _residual);
        phi.Clear();
        bool converged = Iterate(features, (float)(1 / mu), phi);
        TensorPrimitives.ConvertTruncating<float, double>(phi, solution);
        TensorPrimitives.Multiply(solution, length, solution);
        return converged;
    }

    /// <summary>Moves <paramref name="phi"/> from GMP's solution to the Φ-step's. The residual there needs no pass over V.</summary>
    public bool TryMoveFromGmp(in LocalFeatures features, double mu, Span<float> phi)
    {
        regularizer.ResidualAtGmp(phi, _residual);
        return Iterate(features, (float)(1 / mu), phi);
    }

    private bool Iterate(in LocalFeatures features, float weight, Span<float> phi)
    {
        FirstDistance = 0;
        Array.Clear(_direction);
        Array.Clear(_regularizedDirection);
        float lastEnergy = 1;
        for (int step = 0; step < MaxSteps; step++)
        {
            if (TensorPrimitives.Norm(_residual) <= Tolerance * TensorPrimitives.Norm(phi))
            {
                return true;
            }

            regularizer.ApplyInverse(_residual, _preconditioned);
            float energy = TensorPrimitives.Dot(_residual, _preconditioned);

            // P times the direction follows the direction's own recurrence, so P is never applied.
            TensorPrimitives.MultiplyAdd(_direction, energy / lastEnergy, _preconditioned, _direction);
            TensorPrimitives.MultiplyAdd(_regularizedDirection, energy / lastEnergy, _residual, _regularizedDirection);
            lastEnergy = energy;

            features.GramProduct(weight, _direction, _product);
            TensorPrimitives.Add(_product, _regularizedDirection, _product);
            float distance = energy / TensorPrimitives.Dot(_direction, _product);
            if (!(distance >= 1 / MaxCondition))
            {
                return false;
            }

            FirstDistance = step == 0 ? distance : FirstDistance;
            TensorPrimitives.MultiplyAdd(_direction, distance, phi, phi);
            TensorPrimitives.MultiplyAdd(_product, -distance, _residual, _residual);
        }

        return false;
    }
}
