namespace SahFast.Formats;

/// <summary>How an array's values stand for bits.</summary>
internal enum CodeForm
{
    /// <summary>One value a bit: 1, or else 0 or -1.</summary>
    Bits,

    /// <summary>Values of 0 to 255.</summary>
    Bytes,

    /// <summary>Each byte minus 128, as sentence-transformers and Cohere write it.</summary>
    OffsetBytes,

    /// <summary>Integers of 16 to 64 bits, signed or not, each with its highest bit first as in hex.</summary>
    Words,
}
