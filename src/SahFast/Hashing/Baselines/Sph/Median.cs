using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace SahFast.Hashing.Baselines.Sph;

internal static class Median
{
    /// <summary>The median, by Hoare's selection, which reorders <paramref name="values"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float Of(Span<float> values)
    {
        int middle = (values.Length - 1) / 2;
        for (int low = 0, high = values.Length - 1; low < high;)
        {
            float pivot = values[middle];
            int left = low, right = high;
            while (left <= right)
            {
                while (values[left] < pivot)
                {
                    left++;
                }

                while (values[right] > pivot)
                {
                    right--;
                }

                if (left <= right)
                {
                    (values[left], values[right]) = (values[right], values[left]);
                    (left, right) = (left + 1, right - 1);
                }
            }

            (low, high) = (right < middle ? left : low, middle < left ? right : high);
        }

        return values.Length % 2 == 1 ? values[middle] : (values[middle] + TensorPrimitives.Min<float>(values[(middle + 1)..])) / 2;
    }
}
