using SahFast.LinearAlgebra;
using SahFast.Search.Segments;

namespace SahFast.Search.Tuning;

/// <summary>Queries to measure on. Those that are items of the index have their ids, and do not count as their own neighbours.</summary>
internal sealed record SampleQueries(Matrix<float> Vectors, long[]? OwnIds)
{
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
        long[] ids = ItemSample.Draw(state, RecallTraining.HeldOutCount(state.VectorCount), seed);
        return new SampleQueries(ItemSample.VectorsOf(state, ids), ids);
    }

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
