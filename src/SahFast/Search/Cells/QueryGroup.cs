using System.Runtime.CompilerServices;
using SahFast.LinearAlgebra;

namespace SahFast.Search.Cells;

/// <summary>
/// Queries in the quantizer's working space, and their rounded products with its directions and centroids. Each panel of those
/// matrices is fetched once for the whole group.
/// </summary>
internal sealed class QueryGroup(SearchMatrices matrices)
{
    private readonly List<Member> _members = [];

    public Member this[int member] => _members[member];

    /// <param name="vectors">One query a row.</param>
    /// <param name="rounded">Whether to take the products.</param>
    /// <exception cref="InvalidDataException">A query is too large for float32.</exception>
    [MethodImpl(Simd.Hot)]
    public void Start(ReadOnlySpan<float> vectors, bool rounded)
    {
        int dimension = matrices.Quantizer.Dimension;
        int count = vectors.Length / dimension;
        while (_members.Count < count)
        {
            _members.Add(new Member(matrices));
        }

        for (int at = 0; at < count; at++)
        {
            Member member = _members[at];
            matrices.Quantizer.ToWorking(vectors.Slice(at * dimension, dimension), member.Point);
            member.SquaredLength = Lengths.Dot(member.Point, member.Point);
            member.IsRounded = rounded;
            if (!(member.SquaredLength < 1e36f))
            {
                throw CellQuery.Overflow();
            }

            member.Rounded.Set(member.Point);
        }

        for (int panel = 0; rounded && panel < matrices.RoundedDirections.Panels; panel++)
        {
            for (int at = 0; at < count; at++)
            {
                matrices.RoundedDirections.Multiply(panel, _members[at].Rounded, _members[at].DirectionSums);
            }
        }

        for (int panel = 0; rounded && panel < matrices.RoundedCentroids.Panels; panel++)
        {
            for (int at = 0; at < count; at++)
            {
                matrices.RoundedCentroids.Multiply(panel, _members[at].Rounded, _members[at].CentroidSums);
            }
        }
    }

    internal sealed class Member(SearchMatrices matrices)
    {
        public float[] Point { get; } = new float[matrices.Quantizer.Dimension];

        public float SquaredLength { get; set; }

        /// <summary>Whether the sums were taken.</summary>
        public bool IsRounded { get; set; }

        public ByteVector Rounded { get; } = new(matrices.Quantizer.Dimension);

        public int[] DirectionSums { get; } = new int[matrices.RoundedDirections.PaddedRows];

        public int[] CentroidSums { get; } = new int[matrices.RoundedCentroids.PaddedRows];
    }
}
