using System.Net;
using System.Security.Cryptography;
using System.Text;
using SahFast.Server.Basics;
using SahFast.Server.Storage;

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

    private readonly Key[] _read;
    private readonly Key[] _write;

    public Keys(Settings settings, Func<string, string?> environment)
    {
        _read = Load(settings.ReadKeyFile, ReadVariable, environment);
        _write = Load(settings.WriteKeyFile, WriteVariable, environment);
        if (_read.Any(key => Matches(key.Hash, _write).Length > 0))
        {
            throw new StartupException("The key for reading must differ from the key for writing.");
        }

        if (settings.Data is null && _read.Concat(_write).Any(key => key.Collections is not null))
        {
            throw new StartupException("A key can be limited to collections only with --data.");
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

        byte[] hash = HashIn(request);
        Key[] writing = Matches(hash, _write), any = [.. writing, .. Matches(hash, _read)];
        string? collection = request.RouteValues[Mapper.Collection] as string;
        return any.Length == 0
                ? (StatusCodes.Status401Unauthorized, "Give a valid API key, as \"Authorization: Bearer KEY\" or \"X-Api-Key: KEY\".")
            : access == Access.Write && writing.Length == 0 ? (StatusCodes.Status403Forbidden, "This key may only read.")

            // The metrics name every collection.
            : !Array.Exists(any, key => collection is null ? access == Access.Read || key.Collections is null : key.Allows(collection))
                ? (StatusCodes.Status403Forbidden, "This key is limited to other collections.")
            : null;
    }

    public Predicate<string> CollectionsFor(HttpRequest request)
    {
        Key[] given = Matches(HashIn(request), [.. _read, .. _write]);
        return name => !Exist || Array.Exists(given, key => key.Allows(name));
    }

    private static byte[] HashIn(HttpRequest request)
    {
        string? header = request.Headers.Authorization;
        string? given = header?.StartsWith(Bearer, StringComparison.OrdinalIgnoreCase) == true
            ? header[Bearer.Length..]
            : request.Headers["X-Api-Key"];
        return Hash(given?.Trim() ?? "");
    }

    private static bool IsLoopback(string host) => host.Length == 0 || host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address));

    private static bool IsLoopbackOrigin(string? origin) =>
        Uri.TryCreate(origin, UriKind.Absolute, out Uri? page) && page.Host.Length > 0 && IsLoopback(page.Host);

    private static byte[] Hash(string key) => SHA256.HashData(Encoding.UTF8.GetBytes(key));

    private static Key[] Matches(byte[] hash, Key[] keys) =>
        Array.FindAll(keys, key => CryptographicOperations.FixedTimeEquals(hash, key.Hash));

    private static Key[] Load(string? file, string variable, Func<string, string?> environment)
    {
        string? text = file is null ? environment(variable) : File.ReadAllText(file);
        string[] lines = text?.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) ?? [];
        return text is not null && lines.Length == 0
            ? throw new StartupException($"{file ?? variable}: holds no key")
            : Array.ConvertAll(lines, line => Parse(line, file ?? variable));
    }

    // A key may hold spaces, so a tab parts it from its collections.
    private static Key Parse(string line, string source)
    {
        string[] halves = line.Split('\t', 2, StringSplitOptions.TrimEntries);
        string[]? collections = halves is [_, var list] ? list.Split([',', ' ', '\t'], StringSplitOptions.RemoveEmptyEntries) : null;
        return halves[0].AsSpan().ContainsAnyExceptInRange(' ', '~')
                ? throw new StartupException($"{source}: a key must be printable ASCII")
            : collections?.All(name => Description.IsName(name is [.. var start, '*'] ? start + 'x' : name)) == false
                ? throw new StartupException($"{source}: after a key and a tab come names of collections, each of which may end in *")
            : new Key(Hash(halves[0]), collections);
    }

    /// <summary>A key's hash, and the names or prefixes to which it is limited, if it is.</summary>
    private sealed record Key(byte[] Hash, string[]? Collections)
    {
        public bool Allows(string collection) => Collections is null || Array.Exists(
            Collections, name => name is [.. var start, '*'] ? collection.StartsWith(start, StringComparison.Ordinal) : name == collection);
    }
}
