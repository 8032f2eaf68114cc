using SahFast.Embedding;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Hashing.Quantizing;

namespace SahFast.Cli.Inputs;

internal sealed class VectorInput(string path, VectorFile file) : Input(path)
{
    private const int BatchValues = 1 << 22;
    private const int TaskValues = 1 << 17;

    public VectorFile File => file;

    public override long Count => file.Count;

    public override HashModel Train(TrainingOptions options, int? samples, CommandContext context)
    {
        if (options.Method == HashMethod.Sah || options.Embedding != FeatureEmbedding.None)
        {
            string option = options.Method == HashMethod.Sah ? "--method sah" : "--embedding";
            throw new InvalidDataException($"{Path}: holds vectors, and {option} needs sets of local features (N×n×D) or photos");
        }

        int fitting = Array.MaxLength / file.Dimension;
        int count = (int)Math.Min(Count, Math.Min(samples ?? fitting, fitting));
        if (options.Quantizes)
        {
            // The quantizer would draw no more than this from whatever it was given.
            var plan = new QuantizerPlan((int)Math.Min(samples ?? int.MaxValue, Count), file.Dimension, options);
            count = plan.Rows + plan.HeldOutRows;
            options = options with { Cells = plan.Cells };
        }

        if (count < Count)
        {
            context.Note($"training on {count} of the {Count} vectors");
        }

        options = options with { SourceRows = count == Count ? null : new long[count] };
        float[] vectors = options.SourceRows is { } rows ? LoadSample(rows, options, context) : LoadAll(context);
        return Failures.Blame(Path, () => Trainer.Train(vectors, file.Dimension, options, context.TrainingProgress, context.Cancellation));
    }

    public float[] LoadAll(CommandContext context)
    {
        float[] vectors = file.AllocateAll();
        var workers = new Workers(context.Threads, context.Cancellation);
        foreach ((long first, int count) in ItemRange.All(Count).Walk(BatchValues / file.Dimension, "reading", context))
        {
            Read(first, vectors.AsMemory((int)first * file.Dimension, count * file.Dimension), workers);
        }

        return vectors;
    }

    public override IEnumerable<Batch> Pool(HashModel model, ItemRange range, CommandContext context) =>
        file.Dimension == model.PooledDimension
            ? ReadBatches(range, context)
            : throw WrongDimension("vectors", file.Dimension, model.PooledDimension);

    public override void Verify(CommandContext context) => _ = ReadBatches(ItemRange.All(Count), context).Sum(batch => (long)batch.Count);

    public override void Dispose() => file.Dispose();

    private IEnumerable<Batch> ReadBatches(ItemRange range, CommandContext context)
    {
        int batchRows = (int)Math.Clamp(range.Count, 1, BatchValues / file.Dimension);
        float[] vectors = GC.AllocateUninitializedArray<float>(batchRows * file.Dimension);
        var workers = new Workers(context.Threads, context.Cancellation);
        return range.Walk(batchRows, "vectors", context).Select(part =>
        {
            Memory<float> rows = vectors.AsMemory(0, part.Count * file.Dimension);
            Read(part.First, rows, workers);
            return new Batch(part.First, part.Count, rows);
        });
    }

    // Selection sampling: one pass, in the file's order. It fills in the rows that it takes.
    private float[] LoadSample(long[] sourceRows, TrainingOptions options, CommandContext context)
    {
        int count = sourceRows.Length;
        float[] vectors = GC.AllocateUninitializedArray<float>(count * file.Dimension);
        var random = new SeededRandom(options.Seed);
        int taken = 0;
        foreach ((long first, int rows) in ItemRange.All(Count).Walk(1 << 16, "reading", context))
        {
            for (long row = first; row < first + rows; row++)
            {
                if (random.NextDouble() * (Count - row) < count - taken)
                {
                    Memory<float> vector = vectors.AsMemory(taken * file.Dimension, file.Dimension);
                    sourceRows[taken++] = row;
                    file.Read(row, vector.Span);
                    if (options.Metric == Metric.Cosine)
                    {
                        Failures.Blame(Path, () => Quantizer.RequireNonZero(vector.Span, file.Dimension, row));
                    }
                }
            }
        }

        return vectors;
    }

    private void Read(long first, Memory<float> rows, Workers workers)
    {
        int taskRows = TaskValues / file.Dimension;
        int step = taskRows * file.Dimension;
        workers.For((rows.Length + step - 1) / step, (task, _) =>
            file.Read(first + (task * taskRows), rows.Span.Slice(task * step, Math.Min(step, rows.Length - (task * step)))));
    }
}
