namespace SahFast;

internal static class Buffers
{
    /// <summary>The first <paramref name="length"/> items of a reusable buffer, which is replaced, not copied, when too short.</summary>
    public static Span<T> Take<T>(ref T[] buffer, int length)
    {
        if (buffer.Length < length)
        {
            buffer = new T[Math.Max(length, Math.Min(Array.MaxLength, buffer.Length * 3L / 2))];
        }

        return buffer.AsSpan(0, length);
    }
}
