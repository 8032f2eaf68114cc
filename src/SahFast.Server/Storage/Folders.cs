using System.Runtime.InteropServices;
using System.Text;

namespace SahFast.Server.Storage;

internal static class Folders
{
    private const int CannotBeFlushed = 22;

    /// <summary>Makes the names in a folder last through a power cut. .NET cannot open a folder; Windows needs no such call.</summary>
    public static void Flush(string folder)
    {
        if (OperatingSystem.IsWindows())
        {
            return;
        }

        int handle = Open(Encoding.UTF8.GetBytes(folder + '\0'), 0);
        int error = handle < 0 || Fsync(handle) != 0 ? Marshal.GetLastPInvokeError() : 0;
        if (handle >= 0)
        {
            _ = Close(handle);
        }

        if (error is not (0 or CannotBeFlushed))
        {
            throw new IOException($"{folder}: cannot be flushed: {Marshal.GetPInvokeErrorMessage(error)}");
        }
    }

    /// <summary>Removes a folder that nothing needs. If that fails, it costs only space.</summary>
    public static void Discard(string folder)
    {
        try
        {
            Directory.Delete(folder, recursive: true);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            // It is gone already, or a later tidying takes it.
        }
    }

    [DllImport("libc", EntryPoint = "open", SetLastError = true)]
    private static extern int Open(byte[] path, int flags);

    [DllImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static extern int Fsync(int handle);

    [DllImport("libc", EntryPoint = "close")]
    private static extern int Close(int handle);
}
