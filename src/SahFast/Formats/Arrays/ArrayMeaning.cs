namespace SahFast.Formats;

/// <summary>What an array's format says of it, beyond its shape.</summary>
internal enum ArrayMeaning
{
    Plain,

    /// <summary>IDX images: each is one vector, whatever its axes.</summary>
    Images,

    /// <summary>The SIFT descriptors of one image.</summary>
    SiftDescriptors,

    /// <summary>Bytes that were packed from codes written as text.</summary>
    PackedCodes,
}
