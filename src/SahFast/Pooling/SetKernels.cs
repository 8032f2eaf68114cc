using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SahFast.LinearAlgebra;

namespace SahFast.Pooling;

/// <summary>Passes over a set of local features. Each reads the set once, four rows at a time, since memory is what bounds them.</summary>
internal static class SetKernels
{
    /// <summary>Writes the sum of the rows, and returns the sum of their squares.</summary>
    [MethodImpl(Simd.Hot)]
    public static double Sum(ReadOnlySpan<float> rows, Span<float> sum)
    {
        int dimension = sum.Length;
        sum.Clear();
        double squares = 0;
        for (; rows.Length >= 4 * dimension; rows = rows[(4 * dimension)..])
        {
            squares += new FourRows(rows, dimension).AddToWhileSquaring(sum);
        }

        for (; !rows.IsEmpty; rows = rows[dimension..])
        {
            squares += TensorPrimitives.SumOfSquares(rows[..dimension]);
            TensorPrimitives.Add(rows[..dimension], sum, sum);
        }

        return squares;
    }

    /// <summary>y += Σᵢ wᵢ·(rowᵢ·x)·rowᵢ, where wᵢ is <paramref name="weight"/> times the row's own weight, if any are given.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddGramProduct(
        ReadOnlySpan<float> rows, float weight, ReadOnlySpan<float> rowWeights, ReadOnlySpan<float> x, Span<float> y)
    {
        int dimension = x.Length;
        int row = 0;
        for (; rows.Length >= 4 * dimension; rows = rows[(4 * dimension)..], row += 4)
        {
            var four = new FourRows(rows, dimension);
            four.AddTo(y[..dimension], four.Dot(x) * weight * (rowWeights.IsEmpty ? Vector4.One : new Vector4(rowWeights[row..])));
        }

        for (; !rows.IsEmpty; rows = rows[dimension..], row++)
        {
            float factor = TensorPrimitives.Dot(rows[..dimension], x) * weight * (rowWeights.IsEmpty ? 1 : rowWeights[row]);
            TensorPrimitives.MultiplyAdd(rows[..dimension], factor, y, y);
        }
    }

    private readonly ref struct FourRows
    {
        private readonly ref float _a;
        private readonly ref float _b;
        private readonly ref float _c;
        private readonly ref float _d;
        private readonly nuint _length;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public FourRows(ReadOnlySpan<float> rows, int dimension)
        {
            _length = (nuint)dimension;
            _a = ref MemoryMarshal.GetReference(rows);
            _b = ref Unsafe.Add(ref _a, _length);
            _c = ref Unsafe.Add(ref _b, _length);
            _d = ref Unsafe.Add(ref _c, _length);
        }

        private static nuint Width => (nuint)Vector<float>.Count;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector4 Dot(ReadOnlySpan<float> x)
        {
            ref float values = ref MemoryMarshal.GetReference(x);
            Vector<float> a = default, b = default, c = default, d = default;
            nuint at = 0;
            for (; at + Width <= _length; at += Width)
            {
                Prefetch(6, 2 * at);
                Vector<float> value = Vector.LoadUnsafe(ref values, at);
                a = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref _a, at), value, a);
                b = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref _b, at), value, b);
                c = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref _c, at), value, c);
                d = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref _d, at), value, d);
            }

            var dots = new Vector4(Vector.Sum(a), Vector.Sum(b), Vector.Sum(c), Vector.Sum(d));
            for (; at < _length; at++)
            {
                dots += Column(at) * Unsafe.Add(ref values, at);
            }

            return dots;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddTo(Span<float> y, Vector4 factors)
        {
            ref float sums = ref MemoryMarshal.GetReference(y);
            Vector<float> a = new(factors.X), b = new(factors.Y), c = new(factors.Z), d = new(factors.W);
            nuint at = 0;
            for (; at + Width <= _length; at += Width)
            {
                Prefetch(8, 2 * at);
                Vector<float> sum = Vector.LoadUnsafe(ref _a, at) * a;
                sum = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref _b, at), b, sum);
                sum = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref _c, at), c, sum);
                sum = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref _d, at), d, sum);
                (sum + Vector.LoadUnsafe(ref sums, at)).StoreUnsafe(ref sums, at);
            }

            for (; at < _length; at++)
            {
                Unsafe.Add(ref sums, at) += Vector4.Dot(Column(at), factors);
            }
        }

        /// <summary>Adds these rows to y, and returns the sum of their squares.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public float AddToWhileSquaring(Span<float> y)
        {
            ref float sums = ref MemoryMarshal.GetReference(y);
            Vector<float> squaresOfAll = default;
            nuint at = 0;
            for (nuint end = _length & ~(Width - 1); at < end; at += Width)
            {
                Prefetch(6, 4 * at);
                Prefetch(6, (4 * at) + (2 * Width));
                Vector<float> a = Vector.LoadUnsafe(ref _a, at), b = Vector.LoadUnsafe(ref _b, at);
                Vector<float> c = Vector.LoadUnsafe(ref _c, at), d = Vector.LoadUnsafe(ref _d, at);
                squaresOfAll += Vector.MultiplyAddEstimate(a, a, b * b) + Vector.MultiplyAddEstimate(c, c, d * d);
                (a + b + (c + d) + Vector.LoadUnsafe(ref sums, at)).StoreUnsafe(ref sums, at);
            }

            float squares = Vector.Sum(squaresOfAll);
            for (; at < _length; at++)
            {
                squares += Column(at).LengthSquared();
                Unsafe.Add(ref sums, at) += Vector4.Sum(Column(at));
            }

            return squares;
        }

        /// <summary>The sweeps of these rows share the fetching of four later ones, so that memory is never idle.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void Prefetch(nuint row, nuint at) => Simd.PrefetchAhead(in _a, ((row * _length) + at) * sizeof(float));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private Vector4 Column(nuint at) =>
            new(Unsafe.Add(ref _a, at), Unsafe.Add(ref _b, at), Unsafe.Add(ref _c, at), Unsafe.Add(ref _d, at));
    }
}
