using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Training;

/// <summary>The best linear decoder for a method that learns none.</summary>
internal static class LeastSquaresDecoder
{
    public static Decoder Fit(Samples samples, Hasher hasher, Workspace workspace)
    {
        var coded = new CodedSamples(samples, hasher, workspace);
        double[] meanCode = Dense.Scaled(1.0 / samples.Count, coded.Codes.RowSums());
        Matrix<double> gram = coded.Gram();
        gram.AddOuter(-samples.Count, meanCode, meanCode);

        // Constant or repeated bits make the system singular.
        Matrix<double> factor = Dense.FactorWithRidge(gram, ridge: 1e-6 * samples.Count, rounding: 1e-12, workspace);
        Matrix<double> weights = coded.Cross.Transposed();
        Cholesky.Solve<double>(factor, weights, workspace);
        return samples.ToDecoder(weights, Dense.Scaled(-1, weights.Times(meanCode)));
    }
}
