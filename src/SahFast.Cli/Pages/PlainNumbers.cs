using System.Globalization;

namespace SahFast.Cli.Pages;

/// <summary>Numbers for people to read, which never have an exponent.</summary>
internal static class PlainNumbers
{
    public static string Distance(double value) => value.ToString(Math.Abs(value) < 10 ? "0.###" : "0.#", CultureInfo.InvariantCulture);

    public static string Bytes(long count) => count switch
    {
        < 1000 => $"{count} bytes",
        < 999_500 => string.Create(CultureInfo.InvariantCulture, $"{count / 1e3:0} kB"),
        < 999_950_000 => string.Create(CultureInfo.InvariantCulture, $"{count / 1e6:0.0} MB"),
        _ => string.Create(CultureInfo.InvariantCulture, $"{count / 1e9:0.0} GB"),
    };
}
