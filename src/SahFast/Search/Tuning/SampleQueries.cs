using SahFast.Evaluation;
using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Search.Segments;

namespace SahFast.Search.Tuning;

/// <summary>Queries to measure on. Those that are items of the index have their ids, and do not count as their own neighbours.</summary>
internal sealed record SampleQueries(Matrix<float> Vectors, long[]? OwnIds)
{
    // After so many removals the model is due to be replaced anyway.
    private const int FewestHeldOut = 200;

    /// <summary>Whether they come from among the items, and so may have a <see cref="Family"/> there.</summary>
    public bool AreItems { get; init; } = OwnIds is not null;

    /// <summary>The user's queries that a snapshot has stored, or else the items that its model is never trained on.</summary>
    public static SampleQueries Of(Snapshot state, long seed)
    {
        if (state.Tuning?.Queries is not { Length: > 0 } stored)
        {
            return HeldOut(state, seed);
        }

        int vectorBytes = CompactVector.Bytes(state.Shape.VectorDimension);
        var vectors = new Matrix<float>(stored.Length / vectorBytes, state.Shape.VectorDimension);
        for (int row = 0; row < vectors.Rows; row++)
        {
            CompactVector.Read(stored.Read(row * vectorBytes, vectorBytes), vectors.Row(row));
        }

        return new SampleQueries(vectors, null);
    }

    public static SampleQueries HeldOut(Snapshot state, long seed)
    {
        // The model saw none of the first items by hash. Where items have gone since, the next in that order are not held out.
        long count = state.VectorCount;
        long trainedAt = state.Tuning?.Training?.Items ?? 0;
        long heldOut = trainedAt <= count ? count : Math.Max(FewestHeldOut, RecallTraining.HeldOutCount(trainedAt) * count / trainedAt);
        long[] ids = ItemSample.Draw(state, (int)Math.Min(heldOut, RecallTraining.HeldOutCount(count)), seed);
        return new SampleQueries(ItemSample.VectorsOf(state, ids), ids);
    }

    /// <summary>Up to <paramref name="wanted"/> of them, evenly spread from an offset.</summary>
    public SampleQueries Some(int wanted, long offset = 0)
    {
        int[] rows = Array.ConvertAll(RowSelection.Evenly(Vectors.Rows, wanted), row => (int)((row + offset) % Vectors.Rows));
        return this with { Vectors = Vectors.Select(rows), OwnIds = OwnIds is null ? null : Array.ConvertAll(rows, row => OwnIds[row]) };
    }

    /// <summary>Every other one of a user's queries. The even ones may shape a model.</summary>
    public SampleQueries Half(bool odd) =>
        this with { Vectors = Vectors.Select([.. Enumerable.Range(0, Vectors.Rows / 2).Select(pair => (2 * pair) + (odd ? 1 : 0))]) };

    /// <summary>Without those that may have shaped a model, since they would flatter it.</summary>
    public SampleQueries UnseenBy(HashModel model) =>
        model.Quantizer!.Shape is null || AreItems || Vectors.Rows < 2 ? this : Half(odd: true);

    /// <summary>What an index keeps of them: nothing of its own items, which it draws afresh.</summary>
    public Section ToSection()
    {
        int vectorBytes = CompactVector.Bytes(Vectors.Columns);
        var section = MemorySection.Allocate(OwnIds is null ? Vectors.Rows * vectorBytes : 0);
        for (int row = 0; row < section.Length / vectorBytes; row++)
        {
            CompactVector.Write(Vectors.Row(row), section.Bytes.Slice(row * vectorBytes, vectorBytes));
        }

        return section;
    }
}
