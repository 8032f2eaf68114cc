using System.Numerics;
using System.Runtime.CompilerServices;
using SahFast.LinearAlgebra;
using SahFast.LinearAlgebra.Products;

namespace SahFast.Hashing.Quantizing;

/// <summary>
/// RBA's B-step at λ = 0, annealed: it seeks the b of ±1 with the least bᵀGb − 2pᵀb. Bits start at 0 and are real in [−1, 1]. A sweep
/// sets each in turn to clip(hₗ / (T·Gₗₗ)), where hₗ = pₗ − Σⱼ≠ₗ Gₗⱼbⱼ, and T falls from sweep to sweep. Hard sweeps, at T = 0,
/// follow until no bit flips. Each item has a SIMD lane to itself, so its bits do not depend on the others.
/// </summary>
internal sealed unsafe class Annealer
{
    private const float FirstTemperature = 1.2f;
    private const float LastTemperature = 0.45f;

    // A soft step goes this many times as far as its target, which lets coupled bits settle in fewer sweeps.
    private const float Relaxation = 1.7f;

    // Exact arithmetic would need no limit; rounding could flip a tied bit for ever.
    private const int MaxHardSweeps = 64;
    private const int TileRows = Microkernel<float>.Rows;

    // Gₗⱼ / Gₗₗ, with a zero diagonal.
    private readonly Matrix<float> _coupling;
    private readonly float[] _inverseDiagonal;

    public Annealer(Matrix<float> gram)
    {
        _coupling = new Matrix<float>(gram.Rows, gram.Rows);
        _inverseDiagonal = new float[gram.Rows];
        for (int bit = 0; bit < Bits; bit++)
        {
            _inverseDiagonal[bit] = gram[bit, bit] > 1e-36f ? 1 / gram[bit, bit] : 0;
            RowKernels.AddScaled(_inverseDiagonal[bit], gram.Row(bit), _coupling.Row(bit));
            _coupling[bit, bit] = 0;
        }
    }

    private static int Lanes => Microkernel<float>.Columns;

    private int Bits => _coupling.Rows;

    /// <summary>Replaces each row p of <paramref name="rows"/> by its b.</summary>
    [MethodImpl(Simd.Hot)]
    public void Solve(Span<float> rows, int sweeps, ref float[] scratch, int mostHardSweeps = MaxHardSweeps)
    {
        int panel = Bits * Lanes;
        fixed (float* start = Buffers.Take(ref scratch, (2 * panel) + (TileRows * Lanes) + Simd.CacheLine), coupling = _coupling.Data)
        {
            float* fields = (float*)(((nint)start + Simd.CacheLine - 1) & -Simd.CacheLine);
            var state = new Panel(new Block<float>(coupling, Bits, Bits, Bits), fields, fields + panel, fields + (2 * panel));
            for (int first = 0; first < rows.Length; first += panel)
            {
                Span<float> items = rows.Slice(first, Math.Min(panel, rows.Length - first));
                state.Load(items, _inverseDiagonal);
                for (int sweep = 0; sweep < sweeps; sweep++)
                {
                    float temperature = float.Lerp(FirstTemperature, LastTemperature, (sweep + 0.5f) / sweeps);
                    state.Sweep(1 / temperature);
                }

                int hardSweeps = 1;
                while (state.Sweep(float.PositiveInfinity) && hardSweeps < mostHardSweeps)
                {
                    hardSweeps++;
                }

                state.Store(items);
            }
        }
    }

    /// <summary>A row for each bit and a lane for each item, of p / Gₗₗ and of b; and a tile of sums.</summary>
    private readonly struct Panel(Block<float> coupling, float* fields, float* bits, float* tile)
    {
        [MethodImpl(Simd.Hot)]
        public void Load(ReadOnlySpan<float> items, ReadOnlySpan<float> factors)
        {
            new Span<float>(fields, factors.Length * Lanes).Clear();
            new Span<float>(bits, factors.Length * Lanes).Clear();
            for (int lane = 0; lane < items.Length / factors.Length; lane++)
            {
                ReadOnlySpan<float> item = items.Slice(lane * factors.Length, factors.Length);
                for (int bit = 0; bit < item.Length; bit++)
                {
                    fields[(bit * Lanes) + lane] = item[bit] * factors[bit];
                }
            }
        }

        [MethodImpl(Simd.Hot)]
        public void Store(Span<float> items)
        {
            for (int lane = 0; lane < items.Length / coupling.Rows; lane++)
            {
                Span<float> item = items.Slice(lane * coupling.Rows, coupling.Rows);
                for (int bit = 0; bit < item.Length; bit++)
                {
                    item[bit] = bits[(bit * Lanes) + lane];
                }
            }
        }

        /// <summary>
        /// One product gives the sums of six bits. Each then leaves its change in the tile, for the later ones to correct their sums by.
        /// Returns whether any bit changed.
        /// </summary>
        [MethodImpl(Simd.Hot)]
        public bool Sweep(float coldness)
        {
            bool hard = float.IsInfinity(coldness);
            Vector<float> one = Vector<float>.One;
            Vector<float> changes = default;
            for (int first = 0; first < coupling.Rows; first += TileRows)
            {
                int count = Math.Min(TileRows, coupling.Rows - first);
                Microkernel<float>.Multiply(1, coupling.RowRange(first, count), bits, Lanes, 0, tile, Lanes);
                for (int row = 0; row < count; row++)
                {
                    float* within = coupling.At(first + row, first);
                    for (int lane = 0; lane < Lanes; lane += Vector<float>.Count)
                    {
                        int at = ((first + row) * Lanes) + lane;
                        Vector<float> sum = Vector.Load(tile + (row * Lanes) + lane);
                        for (int earlier = 0; earlier < row; earlier++)
                        {
                            sum = Simd.MultiplyAdd(new Vector<float>(within[earlier]), Vector.Load(tile + (earlier * Lanes) + lane), sum);
                        }

                        Vector<float> field = Vector.Load(fields + at) - sum;
                        Vector<float> old = Vector.Load(bits + at);
                        Vector<float> next = hard
                            ? Vector.ConditionalSelect(Vector.LessThan(field, Vector<float>.Zero), -one, one)
                            : Vector.ClampNative((field * (coldness * Relaxation)) + (old * (1 - Relaxation)), -one, one);
                        Vector<float> change = next - old;
                        next.Store(bits + at);
                        change.Store(tile + (row * Lanes) + lane);
                        changes |= change;
                    }
                }
            }

            return changes != Vector<float>.Zero;
        }
    }
}
