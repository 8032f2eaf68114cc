using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using SahFast.Storage;

namespace SahFast.Imaging.Folders;

/// <summary>
/// A name on Linux is bytes. Those that are not UTF-8 are spelt <c>\xE9</c>, and a backslash that would read as such a spelling is
/// spelt <c>\x5C</c>, so that every name is text that an index can keep, and leads back to its file.
/// </summary>
internal static partial class FileNames
{
    private const char Replacement = '\uFFFD';

    [GeneratedRegex(@"\\x(5C|[89A-F][0-9A-F])")]
    private static partial Regex SpeltByte { get; }

    public static string FromBytes(ReadOnlySpan<byte> name)
    {
        var text = new StringBuilder();
        for (int length; !name.IsEmpty; name = name[length..])
        {
            bool isText = Rune.DecodeFromUtf8(name, out Rune rune, out length) == OperationStatus.Done;
            if (isText && !(name is [(byte)'\\', _, _, _, ..] && SpeltByte.IsMatch(Encoding.Latin1.GetString(name[..4]))))
            {
                text.Append(rune.ToString());
                continue;
            }

            text.Append(CultureInfo.InvariantCulture, $"\\x{name[0]:X2}");
            length = 1;
        }

        return text.ToString();
    }

    /// <summary>The path as the system takes it, with a zero at its end.</summary>
    public static byte[] ToBytes(string path) =>
    [
        .. SpeltByte.Split(path).SelectMany((part, at) => at % 2 == 0 ? Encoding.UTF8.GetBytes(part) : Convert.FromHexString(part)),
        0,
    ];

    /// <summary>The full path of what a user named, in this spelling and with no separator at its end.</summary>
    public static string Full(string path)
    {
        string full = Path.TrimEndingDirectorySeparator(SystemPath.Full(path));
        bool mayBeMisspelt = OperatingSystem.IsLinux() && full.AsSpan().ContainsAny(Replacement, '\\');
        return mayBeMisspelt ? full.Split('/', StringSplitOptions.RemoveEmptyEntries).Aggregate("/", Enter) : full;
    }

    // The runtime has replaced what was not UTF-8 in an argument, so the name is looked for among the folder's.
    private static string Enter(string folder, string name)
    {
        string path = Path.Join(folder, name);
        if (Files.TryStatus(path) is not null || !name.AsSpan().ContainsAny(Replacement, '\\'))
        {
            return path;
        }

        static string Legible(string text) => text.Replace($"{Replacement}", "", StringComparison.Ordinal);
        string[] alike =
        [
            .. (Files.TryList(folder) ?? []).Where(entry =>
                SpeltByte.IsMatch(entry) && Legible(Encoding.UTF8.GetString(ToBytes(entry).AsSpan(..^1))) == Legible(name)),
        ];
        return alike is [var only] ? Path.Join(folder, only) : path;
    }
}
