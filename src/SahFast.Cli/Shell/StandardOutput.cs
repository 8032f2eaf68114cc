using System.Runtime.InteropServices;
using System.Text;

namespace SahFast.Cli;

/// <summary>The process's own output. .NET drops what is written to a closed pipe without a word, so a long listing has to ask.</summary>
internal sealed class StandardOutput(Encoding encoding) : StreamWriter(Console.OpenStandardOutput(), encoding, bufferSize: 1 << 14)
{
    private const int Descriptor = 1;
    private const short Writable = 0x4;
    private const short ErrorOrHangUp = 0x8 | 0x10;

    /// <summary>Whether <paramref name="output"/> is a Unix pipe whose reader has gone, as <c>head</c> does.</summary>
    public static bool HasClosed(TextWriter output)
    {
        var request = new PollRequest(Descriptor, Writable, 0);
        return output is StandardOutput && !OperatingSystem.IsWindows()
            && Poll(ref request, 1, 0) > 0 && (request.Happened & ErrorOrHangUp) != 0;
    }

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int Poll(ref PollRequest request, nuint count, int milliseconds);

    private readonly record struct PollRequest(int File, short Wanted, short Happened);
}
