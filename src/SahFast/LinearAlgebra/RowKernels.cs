using System.Numerics;
using System.Runtime.CompilerServices;

namespace SahFast.LinearAlgebra;

/// <summary>Operations on single rows, which may be too short to repay the checks of TensorPrimitives.</summary>
internal static unsafe class RowKernels
{
    [MethodImpl(Simd.Hot)]
    public static T Dot<T>(T* x, T* y, int length)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Vector<T> even = default, odd = default;
        nint i = 0, lanes = Vector<T>.Count;
        for (int vectorPart = Simd.VectorPart<T>(length); i + lanes < vectorPart; i += 2 * lanes)
        {
            even = Simd.MultiplyAdd(Vector.Load(x + i), Vector.Load(y + i), even);
            odd = Simd.MultiplyAdd(Vector.Load(x + i + lanes), Vector.Load(y + i + lanes), odd);
        }

        T sum = Vector.Sum(even + odd);
        for (; i < length; i++)
        {
            sum += x[i] * y[i];
        }

        return sum;
    }

    /// <summary>y += factor·x.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddScaled<T>(T factor, T* x, T* y, int length)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        nint i = 0;
        for (int vectorPart = Simd.VectorPart<T>(length); i < vectorPart; i += Vector<T>.Count)
        {
            Simd.MultiplyAdd(Vector.Load(x + i), new Vector<T>(factor), Vector.Load(y + i)).Store(y + i);
        }

        for (; i < length; i++)
        {
            y[i] += factor * x[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(float factor, ReadOnlySpan<float> x, Span<float> y)
    {
        fixed (float* from = x, to = y[..x.Length])
        {
            AddScaled(factor, from, to, x.Length);
        }
    }

    /// <summary>y += factor·x, in double.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddWidened(double factor, ReadOnlySpan<float> x, Span<double> y)
    {
        int i = 0, half = Vector<double>.Count;
        for (; i < Simd.VectorPart<float>(x.Length); i += 2 * half)
        {
            Vector.Widen(new Vector<float>(x[i..]), out Vector<double> low, out Vector<double> high);
            (new Vector<double>(y[i..]) + (low * factor)).CopyTo(y[i..]);
            (new Vector<double>(y[(i + half)..]) + (high * factor)).CopyTo(y[(i + half)..]);
        }

        for (; i < x.Length; i++)
        {
            y[i] += factor * x[i];
        }
    }

    [MethodImpl(Simd.Hot)]
    public static void Scale<T>(T factor, T* x, int length)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        nint i = 0;
        for (int vectorPart = Simd.VectorPart<T>(length); i < vectorPart; i += Vector<T>.Count)
        {
            (Vector.Load(x + i) * factor).Store(x + i);
        }

        for (; i < length; i++)
        {
            x[i] *= factor;
        }
    }

    /// <summary>(x, y) becomes (cos·x + sin·y, cos·y − sin·x).</summary>
    [MethodImpl(Simd.Hot)]
    public static void Rotate<T>(T cos, T sin, T* x, T* y, int length)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        for (int i = 0; i < length; i++)
        {
            (x[i], y[i]) = ((cos * x[i]) + (sin * y[i]), (cos * y[i]) - (sin * x[i]));
        }
    }

    /// <summary>The largest magnitude, or NaN if any value is NaN.</summary>
    [MethodImpl(Simd.Hot)]
    public static T MaxMagnitude<T>(T* x, int length)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        T largest = T.Zero;
        for (int i = 0; i < length && !T.IsNaN(largest); i++)
        {
            if (!(T.Abs(x[i]) <= largest))
            {
                largest = T.Abs(x[i]);
            }
        }

        return largest;
    }
}
