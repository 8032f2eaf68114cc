using SahFast.Cli.Inputs;
using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Search.Tuning;

namespace SahFast.Cli.Commands;

internal static class InputSample
{
    /// <summary>As many of a file's queries as are ever measured on.</summary>
    public static SampleQueries Queries(InputOptions inputs, string path, HashModel model, CommandContext context)
    {
        using Input input = inputs.Open(context, path, InputRole.Queries, model);
        long[] rows = [.. RecallTraining.DrawRows(input.Count, Calibration.MaxQueries, 0).Order()];
        return rows.Length > 0
            ? new SampleQueries(Read(input, rows, model, context).Vectors, null)
            : throw new InvalidDataException($"{path}: holds no queries");
    }

    /// <summary>The vectors of ascending rows, without reading the rows between, and which rows they are: a photo may be skipped.</summary>
    public static (Matrix<float> Vectors, long[] Rows) Read(Input input, long[] rows, HashModel model, CommandContext context)
    {
        if (input is not VectorInput { File: var file } || file.Dimension != model.PooledDimension)
        {
            (Matrix<float> pooled, int[] kept) = input.Pool([.. rows.Select(row => new PlannedQuery((int)row))], model, context);
            return (pooled, Array.ConvertAll(kept, at => rows[at]));
        }

        var vectors = Matrix<float>.Uninitialized(rows.Length, file.Dimension);
        for (int at = 0, run; at < rows.Length; at += run)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            run = 1;
            while (at + run < rows.Length && rows[at + run] == rows[at] + run)
            {
                run++;
            }

            Memory<float> part = vectors.Data.AsMemory(at * file.Dimension, run * file.Dimension);
            long first = rows[at];
            file.Read(first, part.Span);
            Failures.Blame(input.Path, () => RecallTraining.RequireUsable(part.Span, file.Dimension, first, model.Metric));
        }

        return (vectors, rows);
    }
}
