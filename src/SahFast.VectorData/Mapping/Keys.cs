using System.Globalization;
using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace SahFast.VectorData.Mapping;

/// <summary>Turns keys into the names of items.</summary>
internal static class Keys
{
    private const int LongestPlainName = 256;
    private const char HashMark = '#';

    public static bool IsSupported(Type type) => type == typeof(string) || type == typeof(Guid) || IsInteger(type);

    /// <summary>A dynamic collection is asked with keys of any type, and any integer finds the key of its value.</summary>
    public static bool Fits(object key, Type type) => key.GetType() == type || (IsInteger(type) && IsInteger(key.GetType()));

    public static string NameOf(object key)
    {
        string text = key as string ?? ((IFormattable)key).ToString(null, CultureInfo.InvariantCulture);

        // A name cannot be empty or very long, and is kept in UTF-8, which has no place for half a surrogate pair.
        bool isPlain = text.Length is > 0 and <= LongestPlainName && text[0] != HashMark && !text.ContainsAnyInRange('\uD800', '\uDFFF');
        return isPlain ? text : HashMark + Convert.ToHexStringLower(SHA256.HashData(MemoryMarshal.AsBytes(text.AsSpan())));
    }

    private static bool IsInteger(Type type) => !type.IsEnum && Type.GetTypeCode(type) is >= TypeCode.SByte and <= TypeCode.UInt64;
}
