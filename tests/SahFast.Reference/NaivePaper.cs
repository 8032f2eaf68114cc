using static SahFast.Reference.NaiveAlgebra;

namespace SahFast.Reference;

/// <summary>An autoencoder's weights, with the biases as columns.</summary>
public sealed record NaiveWeights(double[,] W1, double[,] C1, double[,] W2, double[,] C2);

/// <summary>The equations of Do et al. as printed: one sample or local feature a column.</summary>
public static class NaivePaper
{
    /// <summary>φ = (VVᵀ + μI)⁻¹V1.</summary>
    public static double[,] GeneralizedMaxPool(double[,] v, double mu) =>
        Solve(Add(Outer(v, v), mu, Identity(v.GetLength(0))), RowSums(v));

    /// <summary>
    /// The Φ-step, with each feature's dot product with φ drawn to <paramref name="similarity"/>, which is 1 in the paper.
    /// </summary>
    public static double[,] PhiStep(double[,] v, NaiveWeights weights, double gamma, double mu, double similarity = 1)
    {
        double[,] identity = Identity(v.GetLength(0));
        double[,] error = Add(identity, -1, Multiply(weights.W2, weights.W1));
        double[,] system = Add(Add(Multiply(Transpose(error), error), gamma, Outer(v, v)), gamma * mu, identity);
        double[,] pull = Multiply(Transpose(error), Add(Multiply(weights.W2, weights.C1), 1, weights.C2));
        return Solve(system, Add(pull, gamma * similarity, RowSums(v)));
    }

    /// <summary>‖Vᵀφ − 1‖² + μ‖φ‖².</summary>
    public static double PoolingLoss(double[,] v, double[,] phi, double mu) =>
        Squares(Add(Multiply(Transpose(v), phi), -1, Build(v.GetLength(1), 1, (_, _) => 1))) + (mu * Squares(phi));

    /// <summary>Algorithm 1 from the codes <paramref name="b"/>, with the objective after each (W, c)-step.</summary>
    public static (NaiveWeights Weights, List<double> Objectives) Rba(double[,] x, double[,] b, double lambda, double beta, int iterations)
    {
        var weights = new NaiveWeights(new double[0, 0], new double[b.GetLength(0), 1], new double[0, 0], new double[x.GetLength(0), 1]);
        var objectives = new List<double>();
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            weights = WeightStep(x, b, weights, lambda, beta);
            objectives.Add(
                (Squares(Add(x, -1, Affine(weights.W2, b, weights.C2))) + (lambda * Squares(Add(b, -1, Affine(weights.W1, x, weights.C1))))
                + (beta * (Squares(weights.W1) + Squares(weights.W2)))) / 2);
            double[,] q = Add(Multiply(Transpose(weights.W2), Shift(x, -1, weights.C2)), lambda, Affine(weights.W1, x, weights.C1));
            b = CodeStep(b, q, Multiply(Transpose(weights.W2), weights.W2));
        }

        return (weights, objectives);
    }

    /// <summary>One sweep of bₖ = sgn(qₖ − Σⱼ≠ₖ gₖⱼ·bⱼ).</summary>
    public static double[,] CodeStep(double[,] b, double[,] q, double[,] g)
    {
        b = (double[,])b.Clone();
        for (int k = 0; k < b.GetLength(0); k++)
        {
            for (int sample = 0; sample < b.GetLength(1); sample++)
            {
                double score = q[k, sample];
                for (int j = 0; j < b.GetLength(0); j++)
                {
                    score -= j == k ? 0 : g[k, j] * b[j, sample];
                }

                b[k, sample] = score >= 0 ? 1 : -1;
            }
        }

        return b;
    }

    /// <summary>WX + c1ᵀ.</summary>
    public static double[,] Affine(double[,] w, double[,] x, double[,] c) => Shift(Multiply(w, x), 1, c);

    public static double[,] Signs(double[,] a) => Build(a.GetLength(0), a.GetLength(1), (i, j) => a[i, j] >= 0 ? 1 : -1);

    public static double[,] Outer(double[,] a, double[,] b) => Multiply(a, Transpose(b));

    public static double Squares(double[,] a) => a.Cast<double>().Sum(value => value * value);

    /// <summary>A + factor·B.</summary>
    public static double[,] Add(double[,] a, double factor, double[,] b) =>
        Build(a.GetLength(0), a.GetLength(1), (i, j) => a[i, j] + (factor * b[i, j]));

    private static NaiveWeights WeightStep(double[,] x, double[,] b, NaiveWeights last, double lambda, double beta)
    {
        double[,] w1 = Transpose(Solve(Add(Outer(x, x), beta / lambda, Identity(x.GetLength(0))), Outer(x, Shift(b, -1, last.C1))));
        double[,] w2 = Transpose(Solve(Add(Outer(b, b), beta, Identity(b.GetLength(0))), Outer(b, Shift(x, -1, last.C2))));
        return new NaiveWeights(w1, RowMeans(Add(b, -1, Multiply(w1, x))), w2, RowMeans(Add(x, -1, Multiply(w2, b))));
    }

    private static double[,] Shift(double[,] a, double factor, double[,] column) =>
        Build(a.GetLength(0), a.GetLength(1), (i, j) => a[i, j] + (factor * column[i, 0]));

    private static double[,] RowSums(double[,] a) => Multiply(a, Build(a.GetLength(1), 1, (_, _) => 1));

    private static double[,] RowMeans(double[,] a) => Multiply(a, Build(a.GetLength(1), 1, (_, _) => 1.0 / a.GetLength(1)));

    /// <summary>A⁻¹B by Gauss-Jordan elimination, for a positive definite A.</summary>
    private static double[,] Solve(double[,] a, double[,] b)
    {
        int order = a.GetLength(0);
        double[,] both = Build(order, order + b.GetLength(1), (i, j) => j < order ? a[i, j] : b[i, j - order]);
        for (int pivot = 0; pivot < order; pivot++)
        {
            for (int row = 0; row < order; row++)
            {
                double factor = row == pivot ? 0 : both[row, pivot] / both[pivot, pivot];
                for (int column = pivot; column < both.GetLength(1); column++)
                {
                    both[row, column] -= factor * both[pivot, column];
                }
            }
        }

        return Build(order, b.GetLength(1), (i, j) => both[i, order + j] / both[i, i]);
    }
}
