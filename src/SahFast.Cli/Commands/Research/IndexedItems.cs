using System.Numerics.Tensors;
using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Search;
using SahFast.Storage;

namespace SahFast.Cli.Commands;

/// <summary>An index's items as rows, in order of id, and the ways back to their vectors.</summary>
/// <param name="index">The index.</param>
/// <param name="path">Its file.</param>
/// <param name="given">The input that the user says it was made from.</param>
/// <param name="open">Opens an input for the index's model.</param>
internal sealed class IndexedItems(HashIndex index, string path, string? given, Func<string, Input> open)
{
    private const string InputKey = "input";

    // Another processor may round an output near zero the other way; other vectors would differ in far more bits.
    private const double MaxDifferingShare = 0.001;

    // There, annealing can take another way and change a good part of an item's bits.
    private const double MaxDifferingShareAnnealed = 0.02;

    private readonly IndexItem[] _items = index.Count > 0 ? [.. index.Items] : throw new InvalidDataException($"{path}: holds no items");

    public Catalogue Catalogue => field ??= new(path, Array.ConvertAll(_items, item => item.Name))
    {
        Ids = Array.ConvertAll(_items, item => item.Id),
    };

    public Metric Metric => index.Model?.Metric ?? Metric.Euclidean;

    public bool HasVectors => index.Model is not null && (index.KeepsVectors || Source is not null);

    private string? Source => given
        ?? (index.Properties.GetValueOrDefault(InputKey) is { Length: > 0 } recorded && !index.KeepsVectors
            && Path.Exists(InputPath.Parse(recorded).File) ? recorded : null);

    /// <summary>Notes what an index is made from, since true neighbours need the vectors that it does not keep.</summary>
    public static void Remember(HashIndex index, string input)
    {
        InputPath parsed = InputPath.Parse(input);
        index.SetProperty(InputKey, (parsed with { File = SystemPath.Full(parsed.File) }).ToString());
    }

    public Matrix<byte> Codes(int[] rows) => new([.. rows.SelectMany(row => _items[row].Code.ToArray())], rows.Length, index.CodeBytes);

    /// <summary>The vectors of the chosen rows, or of all: from the input that the index was made from, or those that it keeps.</summary>
    public Matrix<float> Vectors(int[]? rows, CommandContext context)
    {
        HashModel model = StoredFile.ModelOf(index, path);
        rows ??= [.. Enumerable.Range(0, _items.Length)];
        if (Source is { } source)
        {
            return Reread(source, rows, model, context);
        }

        var vectors = index.KeepsVectors
            ? new Matrix<float>(rows.Length, model.PooledDimension)
            : throw new InvalidDataException(
                $"{path}: keeps no vectors, and the input that it was made from was not found; give that with --items");
        for (int row = 0; row < rows.Length; row++)
        {
            index.TryGetVector(_items[rows[row]].Id, vectors.Row(row));
        }

        return vectors;
    }

    /// <summary>A copy of the index in memory, with the items of <paramref name="distractors"/> after its own.</summary>
    public HashIndex With(Input distractors, bool keepVectors, CommandContext context)
    {
        HashModel model = StoredFile.ModelOf(index, path);
        var joined = new HashIndex(model, keepVectors);
        var records = new Matrix<byte>(_items.Length, model.RecordBytes);
        for (int row = 0; row < records.Rows; row++)
        {
            index.TryGetRecord(_items[row].Id, records.Row(row));
        }

        joined.Add(new ItemBatch { Records = records.Data, Vectors = keepVectors ? Vectors(null, context).Data : [] });
        var encoder = new BatchEncoder(model, distractors.Path, context);
        foreach (Batch batch in distractors.Pool(model, ItemRange.All(distractors.Count), context))
        {
            joined.Add(new ItemBatch { Records = encoder.Encode(batch), Vectors = keepVectors ? batch.Vectors.Span : [] });
        }

        joined.Tuning = index.Tuning;
        return joined;
    }

    private Matrix<float> Reread(string source, int[] rows, HashModel model, CommandContext context)
    {
        using Input input = open(source);
        InvalidDataException mismatch = new($"{source}: does not hold the items of {path} in order of id; give those with --items");

        // After removals, or in a shard, the ids are still rows of the input.
        bool byId = input.Count != _items.Length || (_items[0].Id >= 0 && _items[^1].Id < input.Count);
        if (byId && (_items[0].Id < 0 || _items[^1].Id >= Math.Min(input.Count, int.MaxValue)))
        {
            throw mismatch;
        }

        Matrix<float> vectors = input.Pool([.. rows.Select(row => new PlannedQuery(byId ? (int)_items[row].Id : row))], model, context)
            .Vectors;
        if (vectors.Rows != rows.Length)
        {
            throw mismatch;
        }

        ReadOnlySpan<byte> records = new BatchEncoder(model, source, context).Encode(new Batch(0, vectors.Rows, vectors.Data));
        long differing = 0;
        for (int row = 0; row < rows.Length; row++)
        {
            ReadOnlySpan<byte> code = records.Slice(row * model.RecordBytes, model.CodeBytes);
            differing += TensorPrimitives.HammingBitDistance(code, _items[rows[row]].Code.Span);
        }

        double share = model.Cells > 0 ? MaxDifferingShareAnnealed : MaxDifferingShare;
        return differing <= share * rows.Length * index.Bits ? vectors : throw mismatch;
    }
}
