using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;

namespace SahFast.Benchmarks.Serving;

/// <summary>Server processes on loopback, with a Redis if they are several. They end when this is disposed.</summary>
internal sealed class Deployment : IDisposable
{
    private const string Announcement = "listening on: ";

    private static readonly Lazy<string> Built = new(Build);

    private readonly List<Process> _servers = [];
    private readonly Process? _redis;

    public Deployment(string index, int nodes)
    {
        try
        {
            string[] cluster = [];
            if (nodes > 1)
            {
                string port = FreePort();
                _redis = Launch("redis-server", "--bind", "127.0.0.1", "--port", port, "--save", "");
                _redis.BeginOutputReadLine();
                cluster = ["--redis", $"127.0.0.1:{port}"];
            }

            for (int node = 0; node < nodes; node++)
            {
                _servers.Add(Launch(Command, ["--index", index, "--urls", "http://127.0.0.1:0", .. cluster]));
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
    public long PrivateBytes => _servers.Max(server =>
        1024 * long.Parse(File.ReadAllText($"/proc/{server.Id}/status").Split("RssAnon:")[1].Split("kB")[0], CultureInfo.InvariantCulture));

    public double ProcessorSeconds => _servers.Sum(server =>
    {
        server.Refresh();
        return server.TotalProcessorTime.TotalSeconds;
    });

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

    private static Process Launch(string program, params string[] arguments) =>
        Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true })!;

    private static string FreePort()
    {
        using var probe = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        probe.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return $"{((IPEndPoint)probe.LocalEndPoint!).Port}";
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

    private void WaitUntilSettled()
    {
        bool IsSettled(int port)
        {
            using var connection = new Connection(port);
            return connection.Send(Connection.Request("GET", "/info")) == 200 && JsonNode.Parse(connection.Body) is { } info
                && info["writeProblem"] is null && info["nodes"]!.AsArray().Count == Ports.Length;
        }

        for (long start = Stopwatch.GetTimestamp(); !Ports.All(IsSettled); Thread.Sleep(200))
        {
            BenchmarkException.ThrowUnless(Timing.SecondsSince(start) < 120, "The servers did not form a cluster.");
        }
    }
}
