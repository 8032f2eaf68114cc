namespace SahFast.Formats.Text;

/// <summary>The sums of a table's rows so far, by which a spreadsheet's row of totals or averages is known.</summary>
internal sealed class RunningTotals
{
    // A sheet sums the exact values, and saves them rounded.
    private const double Tolerance = 0.1;

    private double[] _sums = [];
    private long _rows;

    public void Add(ReadOnlySpan<float> row)
    {
        _sums = _rows++ == 0 ? new double[row.Length] : _sums;
        for (int at = 0; at < row.Length; at++)
        {
            _sums[at] += row[at];
        }
    }

    public bool IsSum(ReadOnlySpan<float> row) => IsNear(row, 1);

    public bool IsMean(ReadOnlySpan<float> row) => IsNear(row, _rows);

    private bool IsNear(ReadOnlySpan<float> row, double factor)
    {
        double error = 0;
        double size = 0;
        for (int at = 0; at < _sums.Length; at++)
        {
            double difference = (row[at] * factor) - _sums[at];
            error += difference * difference;
            size += _sums[at] * _sums[at];
        }

        return _rows >= 2 && row.Length > 1 && error < Tolerance * Tolerance * size;
    }
}
