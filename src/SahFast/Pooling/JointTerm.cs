using SahFast.LinearAlgebra;

namespace SahFast.Pooling;

/// <summary>What the Φ-step adds to GMP: the error of rebuilding φ as W₂(W₁φ + c₁) + c₂, weighed against pooling by γ.</summary>
internal sealed class JointTerm(Matrix<float> w1, float[] c1, Matrix<float> w2, float[] c2, double gamma)
{
    private Regularizer? _regularizer;

    public double Gamma { get; } = gamma;

    /// <summary>Worked out on first use, since searching by code or vector never pools. Threads that race compute equal values.</summary>
    public Regularizer RegularizerFor(double mu) =>
        Volatile.Read(ref _regularizer)
        ?? (_regularizer = Regularizer.Joint(w1.ToDouble(), c1.ToDouble(), w2.ToDouble(), c2.ToDouble(), Gamma * mu));
}
