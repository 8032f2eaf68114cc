namespace SahFast.Evaluation;

/// <summary>
/// Accumulates Σ‖x − x̂‖² / Σ‖x − x̄‖², where x̄ is the mean of the vectors: 0 for a perfect decoder, 1 for one that knows only the mean.
/// It is free of scale, so methods that pool to different vectors compare.
/// </summary>
internal sealed class ReconstructionError(int dimension)
{
    private readonly double[] _mean = new double[dimension];
    private double _residual;
    private double _scatter;
    private long _count;

    /// <summary>Null where the vectors do not vary.</summary>
    public double? Relative => _scatter > 0 ? _residual / _scatter : null;

    /// <summary>Adds rows and their reconstructions.</summary>
    public void Add(ReadOnlySpan<float> vectors, ReadOnlySpan<float> decoded)
    {
        for (int start = 0; start < vectors.Length; start += dimension)
        {
            // Welford's update, which keeps its precision on data far from the origin.
            double weight = 1.0 / ++_count, residual = 0, scatter = 0;
            for (int column = 0; column < dimension; column++)
            {
                double value = vectors[start + column], miss = value - decoded[start + column], offset = value - _mean[column];
                _mean[column] += offset * weight;
                residual += miss * miss;
                scatter += offset * offset;
            }

            _residual += residual;
            _scatter += scatter * (1 - weight);
        }
    }
}
