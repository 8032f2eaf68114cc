namespace SahFast.Imaging.Decoding;

internal enum Coding
{
    Lossless,

    /// <summary>At most 256 colours.</summary>
    Palette,
    Jpeg,
    Heic,

    /// <summary>AVIF, lossy WebP or JPEG in TIFF, which cameras do not write.</summary>
    Export,
    Raw,
}

/// <summary>What a photo's file tells without being decoded.</summary>
/// <param name="Coding">How its pixels are kept.</param>
/// <param name="Tags">Its camera's metadata.</param>
internal sealed record PictureFacts(Coding Coding, CameraTags Tags)
{
    /// <summary>Of one colour of one pixel.</summary>
    public int Bits { get; init; } = 8;

    /// <summary>The frames or pages.</summary>
    public int Frames { get; init; } = 1;

    public bool MayBeTransparent { get; init; }

    /// <summary>A JPEG's 64 quantization steps of brightness, row by row.</summary>
    public int[]? Steps { get; init; }

    /// <summary>The length of its EXIF data, keywords and comments, as far as the format's reader knows them.</summary>
    public long MetadataBytes { get; init; }

    /// <summary>What follows a JPEG's end, where phones keep a video, a depth map or HDR gains.</summary>
    public long TrailingBytes { get; init; }
}
