using System.Runtime.InteropServices;

namespace SahFast.Imaging.Decoding;

/// <summary>The calls of the system's libheif, which is loaded when the first file needs it.</summary>
internal sealed unsafe class Libheif
{
    private static readonly string[] FileNames =
        ["libheif.so.1", "libheif.1.dylib", "/opt/homebrew/lib/libheif.1.dylib", "heif.dll", "libheif.dll"];

    private static readonly Lazy<Libheif?> Loaded = new(Load);

    private readonly nint _library;

    private Libheif(nint library) => _library = library;

    /// <summary>Null where the system has none.</summary>
    public static Libheif? Instance => Loaded.Value;

    public string Version => Marshal.PtrToStringUTF8(((delegate* unmanaged<nint>)Export("heif_get_version"))())!;

    /// <summary>A context that decodes on the caller's thread alone.</summary>
    public nint CreateContext()
    {
        nint context = ((delegate* unmanaged<nint>)Export("heif_context_alloc"))();
        if (NativeLibrary.TryGetExport(_library, "heif_context_set_max_decoding_threads", out nint setThreads))
        {
            ((delegate* unmanaged<nint, int, void>)setThreads)(context, 0);
        }

        return context;
    }

    /// <summary>The content must outlive the context.</summary>
    public Error Read(nint context, nint content, long length) =>
        ((delegate* unmanaged<nint, nint, nuint, nint, Error>)Export("heif_context_read_from_memory_without_copy"))(
            context, content, (nuint)length, 0);

    public Error GetPrimary(nint context, nint* handle) =>
        ((delegate* unmanaged<nint, nint*, Error>)Export("heif_context_get_primary_image_handle"))(context, handle);

    /// <summary>The ids of the pictures that stand by themselves, the primary one aside.</summary>
    public uint[] FurtherPictures(nint context)
    {
        var ids = new uint[((delegate* unmanaged<nint, int>)Export("heif_context_get_number_of_top_level_images"))(context)];
        uint primary = 0;
        ((delegate* unmanaged<nint, uint*, Error>)Export("heif_context_get_primary_image_ID"))(context, &primary);
        fixed (uint* first = ids)
        {
            var list = (delegate* unmanaged<nint, uint*, int, int>)Export("heif_context_get_list_of_top_level_image_IDs");
            list(context, first, ids.Length);
        }

        return [.. ids.Except([primary])];
    }

    public Error GetPicture(nint context, uint id, nint* handle) =>
        ((delegate* unmanaged<nint, uint, nint*, Error>)Export("heif_context_get_image_handle"))(context, id, handle);

    public int Bits(nint handle) => Ask("heif_image_handle_get_luma_bits_per_pixel", handle);

    public bool HasAlpha(nint handle) => Ask("heif_image_handle_has_alpha_channel", handle) != 0;

    public bool IsPremultiplied(nint handle) => Ask("heif_image_handle_is_premultiplied_alpha", handle) != 0;

    /// <summary>The colours that the file states by code points, else those that its video stream does.</summary>
    public NclxColours? Colours(nint handle, nint image)
    {
        int* profile = null;
        if (((delegate* unmanaged<nint, int**, Error>)Export("heif_image_handle_get_nclx_color_profile"))(handle, &profile).Code != 0
            && ((delegate* unmanaged<nint, int**, Error>)Export("heif_image_get_nclx_color_profile"))(image, &profile).Code != 0)
        {
            return null;
        }

        NclxColours? colours = profile is null ? null : NclxColours.Of(primaries: profile[1], transfer: profile[2]);
        Release("heif_nclx_color_profile_free", (nint)profile);
        return colours;
    }

    public byte[] Exif(nint handle)
    {
        var list = (delegate* unmanaged<nint, byte*, uint*, int, int>)Export("heif_image_handle_get_list_of_metadata_block_IDs");
        var read = (delegate* unmanaged<nint, uint, byte*, Error>)Export("heif_image_handle_get_metadata");
        uint id;
        fixed (byte* kind = "Exif\0"u8)
        {
            if (list(handle, kind, &id, 1) < 1)
            {
                return [];
            }
        }

        var block = new byte[((delegate* unmanaged<nint, uint, nuint>)Export("heif_image_handle_get_metadata_size"))(handle, id)];
        fixed (byte* bytes = block)
        {
            // It starts with the distance to the data, in four bytes.
            return block.Length > 4 && read(handle, id, bytes).Code == 0 ? block[Math.Min(block.Length, 4 + block[3])..] : [];
        }
    }

    public int Width(nint handle) => Ask("heif_image_handle_get_width", handle);

    public int Height(nint handle) => Ask("heif_image_handle_get_height", handle);

    public byte[] IccProfile(nint handle)
    {
        var profile = new byte[((delegate* unmanaged<nint, nuint>)Export("heif_image_handle_get_raw_color_profile_size"))(handle)];
        fixed (byte* bytes = profile)
        {
            var read = (delegate* unmanaged<nint, byte*, Error>)Export("heif_image_handle_get_raw_color_profile");
            return profile.Length > 0 && read(handle, bytes).Code == 0 ? profile : [];
        }
    }

    /// <summary>Decodes to interleaved 8-bit RGBA, turned, mirrored and cropped as the file says.</summary>
    public Error Decode(nint handle, nint* image)
    {
        const int Rgb = 1, InterleavedRgba = 11;
        var decode = (delegate* unmanaged<nint, nint*, int, int, nint, Error>)Export("heif_decode_image");
        return decode(handle, image, Rgb, InterleavedRgba, 0);
    }

    public byte* Pixels(nint image, out int width, out int height, out int stride)
    {
        const int Interleaved = 10;
        width = ((delegate* unmanaged<nint, int, int>)Export("heif_image_get_width"))(image, Interleaved);
        height = ((delegate* unmanaged<nint, int, int>)Export("heif_image_get_height"))(image, Interleaved);
        int rowBytes;
        byte* pixels = ((delegate* unmanaged<nint, int, int*, byte*>)Export("heif_image_get_plane"))(image, Interleaved, &rowBytes);
        stride = rowBytes;
        return pixels;
    }

    public void ReleaseImage(nint image) => Release("heif_image_release", image);

    public void ReleaseHandle(nint handle) => Release("heif_image_handle_release", handle);

    public void ReleaseContext(nint context) => Release("heif_context_free", context);

    private static Libheif? Load()
    {
        foreach (string name in FileNames)
        {
            if (NativeLibrary.TryLoad(name, out nint library))
            {
                // Since 1.14 this loads the codecs that are plug-ins.
                if (NativeLibrary.TryGetExport(library, "heif_init", out nint initialize))
                {
                    ((delegate* unmanaged<nint, Error>)initialize)(0);
                }

                return new Libheif(library);
            }
        }

        return null;
    }

    private nint Export(string name) => NativeLibrary.GetExport(_library, name);

    // Old versions lack some questions, and the features that they ask about.
    private int Ask(string function, nint handle) =>
        NativeLibrary.TryGetExport(_library, function, out nint address) ? ((delegate* unmanaged<nint, int>)address)(handle) : 0;

    private void Release(string function, nint owned)
    {
        if (owned != 0)
        {
            ((delegate* unmanaged<nint, void>)Export(function))(owned);
        }
    }

    [StructLayout(LayoutKind.Sequential)]
    public readonly record struct Error(int Code, int Subcode, nint Text)
    {
        public string Message => (Marshal.PtrToStringUTF8(Text) ?? "").Trim();

        /// <summary>Whether the file is sound, but this build of the library has no decoder for it.</summary>
        public bool LacksCodec => Code == 11 || Subcode == 3000;
    }
}
