using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;

namespace SahFast.Benchmarks.Serving;

/// <summary>Server processes on loopback, with a Redis if they are several. They end when this is disposed.</summary>
internal sealed class Deployment : IDisposable
{
    private const string Announcement = "listening on: ";

    private static readonly Lazy<string> Built = new(Build);

    private readonly List<Process> _servers = [];
    private readonly Process? _redis;

    /// <param name="arguments">What to serve.</param>
    /// <param name="nodes">How many processes.</param>
    /// <param name="environment">Variables for them.</param>
    public Deployment(string[] arguments, int nodes = 1, IReadOnlyDictionary<string, string>? environment = null)
    {
        try
        {
            if (nodes > 1)
            {
                int port = FreePort();
                _redis = Launch("redis-server", ["--bind", "127.0.0.1", "--port", $"{port}", "--save", ""], null);
                _redis.BeginOutputReadLine();
                arguments = [.. arguments, "--redis", $"127.0.0.1:{port}"];
            }

            for (int node = 0; node < nodes; node++)
            {
                _servers.Add(Launch(Command, [.. arguments, "--urls", "http://127.0.0.1:0"], environment));
            }

            Ports = [.. _servers.Select(PortOf)];
            WaitUntilSettled();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>The server that SAHFAST_SERVER names, or else one built on first use.</summary>
    public static string Command => Built.Value;

    public int[] Ports { get; }

    /// <summary>The most memory that any server has of its own, which leaves out the mapped files.</summary>
    public long PrivateBytes => Memory("RssAnon");

    /// <summary>The most that any has ever had in memory, with its libraries and mapped files.</summary>
    public long PeakBytes => Memory("VmHWM");

    public int Descriptors => _servers.Max(server => Directory.GetFileSystemEntries($"/proc/{server.Id}/fd").Length);

    public double ProcessorSeconds => _servers.Sum(server =>
    {
        server.Refresh();
        return server.TotalProcessorTime.TotalSeconds;
    });

    public static Process Launch(string program, string[] arguments, IReadOnlyDictionary<string, string>? environment)
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true };
        foreach ((string name, string value) in environment ?? new Dictionary<string, string>())
        {
            start.Environment[name] = value;
        }

        return Process.Start(start)!;
    }

    public static int FreePort()
    {
        using var probe = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        probe.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return ((IPEndPoint)probe.LocalEndPoint!).Port;
    }

    /// <summary>Sends the first node a request that must succeed, and returns its answer.</summary>
    public string Ask(string method, string path, object? body = null)
    {
        using var connection = new Connection(Ports[0]);
        int status = connection.Send(Connection.Request(method, path, body));
        string answer = Encoding.UTF8.GetString(connection.Body);
        BenchmarkException.ThrowUnless(status < 300, $"{method} {path}: {status} {answer}");
        return answer;
    }

    public void Dispose()
    {
        foreach (Process process in _servers.Append(_redis).OfType<Process>())
        {
            process.Kill();
            process.WaitForExit();
            process.Dispose();
        }
    }

    private static string Build()
    {
        if (Environment.GetEnvironmentVariable("SAHFAST_SERVER") is { Length: > 0 } named)
        {
            return Path.GetFullPath(named);
        }

        ChildProcess.Run("dotnet", "build", Path.Combine(Repository.Root, "src", "SahFast.Server"), "-c", "Release");
        return Path.Combine(Repository.Root, "artifacts", "bin", "SahFast.Server", "release", "SahFast.Server");
    }

    private static int PortOf(Process server)
    {
        while (server.StandardOutput.ReadLine() is { } line)
        {
            if (line.Split(Announcement) is [_, var url])
            {
                _ = server.StandardOutput.ReadToEndAsync();
                return new Uri(url).Port;
            }
        }

        throw new BenchmarkException("A server did not start.");
    }

    private long Memory(string kind) => _servers.Max(server => 1024 * long.Parse(
        File.ReadAllText($"/proc/{server.Id}/status").Split($"{kind}:")[1].Split("kB")[0], CultureInfo.InvariantCulture));

    private void WaitUntilSettled()
    {
        bool IsSettled(int port)
        {
            using var connection = new Connection(port);
            return connection.Send(Connection.Request("GET", "/info")) == 200 && JsonNode.Parse(connection.Body) is { } info
                && (Ports.Length == 1 || info["writeProblem"] is null) && info["nodes"]!.AsArray().Count == Ports.Length;
        }

        for (long start = Stopwatch.GetTimestamp(); !Ports.All(IsSettled); Thread.Sleep(50))
        {
            BenchmarkException.ThrowUnless(Timing.SecondsSince(start) < 120, "The servers did not form a cluster.");
        }
    }
}
