using System.Net;
using System.Security.Cryptography;
using System.Text;
using SahFast.Server.Basics;

namespace SahFast.Server.Http;

/// <summary>What a route does, and so which key it needs.</summary>
internal enum Access
{
    Open,
    Read,
    Write,

    /// <summary>Needs the key for reading, and does not queue with the reads.</summary>
    Watch,
}

/// <summary>Who may do what. Only the keys' hashes are kept, and they are compared in constant time.</summary>
internal sealed class Keys
{
    public const string ReadVariable = "SAHFAST_READ_KEY";
    public const string WriteVariable = "SAHFAST_WRITE_KEY";

    private const string Bearer = "Bearer ";

    private readonly byte[][] _read;
    private readonly byte[][] _write;

    public Keys(Settings settings, Func<string, string?> environment)
    {
        _read = Load(settings.ReadKeyFile, ReadVariable, environment);
        _write = Load(settings.WriteKeyFile, WriteVariable, environment);
        if (_read.Any(key => IsAmong(key, _write)))
        {
            throw new StartupException("The key for reading must differ from the key for writing.");
        }
    }

    public bool Exist => _read.Length + _write.Length > 0;

    public (int Status, string Cause)? Refusal(HttpRequest request, Access access)
    {
        if (access == Access.Open)
        {
            return null;
        }

        if (!Exist)
        {
            // A web page can point a name of its own at 127.0.0.1, and the browser will then let it read the answers.
            return IsLoopback(request.Host.Host) && request.Headers.Origin.All(IsLoopbackOrigin)
                ? null
                : (StatusCodes.Status403Forbidden, "Without an API key, the Host and any Origin must be localhost or a loopback address.");
        }

        string? header = request.Headers.Authorization;
        string? given = header?.StartsWith(Bearer, StringComparison.OrdinalIgnoreCase) == true
            ? header[Bearer.Length..]
            : request.Headers["X-Api-Key"];
        byte[] hash = Hash(given?.Trim() ?? "");
        (bool reads, bool writes) = (IsAmong(hash, _read), IsAmong(hash, _write));
        return writes || (reads && access != Access.Write) ? null
            : reads ? (StatusCodes.Status403Forbidden, "This key may only read.")
            : (StatusCodes.Status401Unauthorized, "Give a valid API key, as \"Authorization: Bearer KEY\" or \"X-Api-Key: KEY\".");
    }

    private static bool IsLoopback(string host) => host.Length == 0 || host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address));

    private static bool IsLoopbackOrigin(string? origin) =>
        Uri.TryCreate(origin, UriKind.Absolute, out Uri? page) && page.Host.Length > 0 && IsLoopback(page.Host);

    private static byte[] Hash(string key) => SHA256.HashData(Encoding.UTF8.GetBytes(key));

    private static bool IsAmong(byte[] hash, byte[][] keys) =>
        keys.Aggregate(false, (found, key) => found | CryptographicOperations.FixedTimeEquals(hash, key));

    private static byte[][] Load(string? file, string variable, Func<string, string?> environment)
    {
        string? text = file is null ? environment(variable) : File.ReadAllText(file);
        string[] keys = text?.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) ?? [];
        return text is not null && keys.Length == 0 ? throw new StartupException($"{file ?? variable}: holds no key")
            : keys.Any(key => key.AsSpan().ContainsAnyExceptInRange(' ', '~'))
                ? throw new StartupException($"{file ?? variable}: a key must be printable ASCII")
            : Array.ConvertAll(keys, Hash);
    }
}
