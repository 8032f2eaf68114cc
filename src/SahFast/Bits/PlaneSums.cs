using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace SahFast.Bits;

/// <summary>
/// The scan's kernels and their scratch: a sum for each code of a window, itself held as planes. Carry-save adders (Harley and Seal)
/// take five instructions a plane for a whole strip, and a bit-sliced comparison finds the few codes whose sums are worth reading.
/// <code>
/// zero slot  | 0 0 0 0 0 ...               |   pads a pass; the spare slot, next, takes carries that are not needed
/// level 0    | bit 0 of every code's sum   |
///   8 slots  | carries that wait to enter  |
/// level 1    | bit 1 of every code's sum   |   LevelBytes after level 0
///   8 slots  | ...                         |
/// </code>
/// </summary>
internal sealed unsafe class PlaneSums
{
    /// <summary>Memory delivers only the planes that are asked for when it is asked for whole pages of them, a few at a time.</summary>
    public const int MaxWindowBytes = 8192;
    public const int ZeroSlot = 0;
    public const int SpareSlot = 1;

    /// <summary>Each level has its sum, then the carries that its passes make.</summary>
    public const int LevelBytes = (1 + SumPass.Width) * SlotBytes;

    // The odd lines spread the slots over the cache's sets, and let a comparison read one strip past the window.
    private const int SlotBytes = MaxWindowBytes + (17 * PlaneLayout.LineBytes);
    private const int FirstLevelSlot = 2;

    private readonly AlignedBytes _scratch;
    private readonly byte* _sums;
    private readonly byte* _passed;

    public PlaneSums(PlaneLayout layout)
    {
        _scratch = new AlignedBytes(
            (FirstLevelSlot * SlotBytes) + ((SumProgram.MaxLevels(layout) + SumPass.LevelsChanged - 1) * LevelBytes));
        _sums = _scratch.Start + (FirstLevelSlot * SlotBytes);
        _passed = _scratch.Start + (SpareSlot * SlotBytes);
    }

    private interface IPassKind
    {
        static abstract bool Flips { get; }

        static abstract bool IsHalf { get; }
    }

    /// <summary>The lanes that passed, in the strip last found.</summary>
    public Span<uint> Passed
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(_passed, Strip.Words);
    }

    /// <summary>The plane of the sums' lowest bits. Each higher one lies <see cref="LevelBytes"/> further.</summary>
    public byte* Sums => _sums;

    public static int SumSlot(int level) => FirstLevelSlot + (level * (1 + SumPass.Width));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Compute(SumProgram program, PlaneWindow window)
    {
        if (Kernels.UsesAvx512)
        {
            ComputeOn<Vector512<int>, Vector512Lanes>(program, window);
        }
        else if (Vector.IsHardwareAccelerated)
        {
            ComputeOn<Vector<int>, VectorLanes>(program, window);
        }
        else
        {
            ComputeOn<long, ScalarLanes>(program, window);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ComputeOn<T, TLanes>(SumProgram program, PlaneWindow window)
        where T : unmanaged
        where TLanes : ILanes<T>
    {
        for (int level = 0; level < program.Levels; level++)
        {
            if (program.SourceOf(level) is int unchanged && unchanged != ~SumSlot(level))
            {
                Buffer.MemoryCopy(Source(window, unchanged), _sums + (level * LevelBytes), MaxWindowBytes, window.Bytes);
            }
        }

        foreach (ref readonly SumPass pass in program.Passes)
        {
            if (!program.UsesCounts)
            {
                Add<T, TLanes, Flipping>(in pass, in window);
            }
            else if (pass.IsHalf)
            {
                Add<T, TLanes, Half>(in pass, in window);
            }
            else
            {
                Add<T, TLanes, Plain>(in pass, in window);
            }
        }
    }

    /// <summary>
    /// The first strip from byte <paramref name="strip"/> on that has a code within the limit, or at least <paramref name="end"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(SumLimit limit, int strip, int end)
    {
        if (Kernels.UsesAvx512)
        {
            return FindOn<Vector512<int>, Vector512Lanes>(limit, strip, end);
        }

        return Vector.IsHardwareAccelerated
            ? FindOn<Vector<int>, VectorLanes>(limit, strip, end)
            : FindOn<long, ScalarLanes>(limit, strip, end);
    }

    /// <summary>The sum of the window's code number <paramref name="lane"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Sum(int lane, int levels)
    {
        byte* first = _sums + (lane >> 5 << 2);
        uint sum = 0;
        for (byte* word = first + ((levels - 1) * LevelBytes); word >= first; word -= LevelBytes)
        {
            sum = (2 * sum) + ((*(uint*)word >> lane) & 1);
        }

        return (int)sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private byte* Source(in PlaneWindow window, int source) => source >= 0 ? window.Plane(source) : _scratch.Start + (~source * SlotBytes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private byte* End(in PlaneWindow window, int source) => Source(window, source) + window.Bytes;

    // A pass at level j, for each strip; (+) is a full adder, and p0 to p7 are planes or waiting carries
    //
    //                p0 p1     p2 p3     p4 p5     p6 p7
    // ones,  j     ---(+)-------(+)-------(+)-------(+)--->  level j
    //                  '----.----'         '----.----'
    // twos,  j + 1 --------(+)-----------------(+)-------->  level j + 1
    //                       '---------.---------'
    // fours, j + 2 ------------------(+)------------------>  level j + 2
    //                                 '------------------->  a slot of level j + 3
    // Counting up to zero leaves a register for every plane. Each input is used once, so its load needs no instruction of its own.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add<T, TLanes, TKind>(in SumPass pass, in PlaneWindow window)
        where T : unmanaged
        where TLanes : ILanes<T>
        where TKind : IPassKind
    {
        byte* p0 = End(window, pass.Sources[0]), p1 = End(window, pass.Sources[1]), p2 = End(window, pass.Sources[2]);
        byte* p3 = End(window, pass.Sources[3]), p4 = End(window, pass.Sources[4]), p5 = End(window, pass.Sources[5]);
        byte* p6 = End(window, pass.Sources[6]), p7 = End(window, pass.Sources[7]);
        T f0 = TLanes.Broadcast(pass.Flips[0]), f1 = TLanes.Broadcast(pass.Flips[1]), f2 = TLanes.Broadcast(pass.Flips[2]);
        T f3 = TLanes.Broadcast(pass.Flips[3]), f4 = TLanes.Broadcast(pass.Flips[4]), f5 = TLanes.Broadcast(pass.Flips[5]);
        T f6 = TLanes.Broadcast(pass.Flips[6]), f7 = TLanes.Broadcast(pass.Flips[7]);
        byte* oldOnes = End(window, pass.Before.Ones), oldTwos = End(window, pass.Before.Twos), oldFours = End(window, pass.Before.Fours);
        byte* sums = End(window, ~SumSlot(pass.Level)), carries = End(window, ~pass.CarrySlot);
        for (nint at = -window.Bytes; at < 0; at += sizeof(T))
        {
            T ones = *(T*)(oldOnes + at), twos = *(T*)(oldTwos + at), fours = *(T*)(oldFours + at);
            T ones0 = Toggle(ones, p0, at, f0), ones1 = Toggle(ones0, p1, at, f1);
            T twos0 = TLanes.Xor(twos, TLanes.Carry(ones, ones0, ones1));
            T ones2 = Toggle(ones1, p2, at, f2), ones3 = Toggle(ones2, p3, at, f3);
            T twos1 = TLanes.Xor(twos0, TLanes.Carry(ones1, ones2, ones3));
            T fours0 = TLanes.Xor(fours, TLanes.Carry(twos, twos0, twos1));
            if (TKind.IsHalf)
            {
                Store(sums, at, ones3, twos1, fours0);
                *(T*)(carries + at) = TLanes.Carry(fours, fours0, fours0);
                continue;
            }

            T ones4 = Toggle(ones3, p4, at, f4), ones5 = Toggle(ones4, p5, at, f5);
            T twos2 = TLanes.Xor(twos1, TLanes.Carry(ones3, ones4, ones5));
            T ones6 = Toggle(ones5, p6, at, f6), ones7 = Toggle(ones6, p7, at, f7);
            T twos3 = TLanes.Xor(twos2, TLanes.Carry(ones5, ones6, ones7));
            T fours1 = TLanes.Xor(fours0, TLanes.Carry(twos1, twos2, twos3));
            Store(sums, at, ones7, twos3, fours1);
            *(T*)(carries + at) = TLanes.Carry(fours, fours0, fours1);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Store(byte* sums, nint at, T ones, T twos, T fours)
        {
            *(T*)(sums + at) = ones;
            *(T*)(sums + at + LevelBytes) = twos;
            *(T*)(sums + at + (2 * LevelBytes)) = fours;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static T Toggle(T sum, byte* plane, nint at, T inversion) =>
            TLanes.Xor(sum, TKind.Flips ? TLanes.Xor(inversion, *(T*)(plane + at)) : *(T*)(plane + at));
    }

    // Two strips at a time share each level's masks.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int FindOn<T, TLanes>(SumLimit limit, int strip, int end)
        where T : unmanaged
        where TLanes : ILanes<T>
    {
        ReadOnlySpan<SumLimit.Step> steps = limit.Steps;
        for (; strip < end; strip += 2 * sizeof(T))
        {
            T first = TLanes.Broadcast(limit.Start), second = first;
            byte* sums = _sums + strip;
            foreach (ref readonly SumLimit.Step step in steps)
            {
                T before = TLanes.Broadcast(step.Before), after = TLanes.Broadcast(step.After);
                first = TLanes.Xor(TLanes.And(TLanes.Xor(before, ((T*)sums)[0]), first), after);
                second = TLanes.Xor(TLanes.And(TLanes.Xor(before, ((T*)sums)[1]), second), after);
                sums += LevelBytes;
            }

            if (!TLanes.IsZero(first))
            {
                *(T*)_passed = first;
                return strip;
            }

            if (!TLanes.IsZero(second))
            {
                *(T*)_passed = second;
                return strip + sizeof(T);
            }
        }

        return strip;
    }

    private readonly struct Plain : IPassKind
    {
        public static bool Flips => false;

        public static bool IsHalf => false;
    }

    private readonly struct Half : IPassKind
    {
        public static bool Flips => false;

        public static bool IsHalf => true;
    }

    private readonly struct Flipping : IPassKind
    {
        public static bool Flips => true;

        public static bool IsHalf => false;
    }
}
