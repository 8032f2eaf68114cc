namespace SahFast.Testing;

internal static class LiveFile
{
    /// <summary>Reads a file that a writer has open, which on Windows <see cref="File.ReadAllBytes"/> cannot.</summary>
    public static byte[] Read(string path)
    {
        using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }
}
