using System.Diagnostics;
using System.Net;

namespace SahFast.Benchmarks.Serving;

/// <summary>An S3 store on loopback, with one bucket. The program is the one that SAHFAST_MINIO names, or else <c>minio</c>.</summary>
internal sealed class Minio : IDisposable
{
    public const string Data = "s3://bench";

    private const string User = "bench-user";
    private const string Secret = "bench-secret";

    private readonly Process _process;

    public Minio(string folder)
    {
        string address = $"127.0.0.1:{Deployment.FreePort()}";
        Directory.CreateDirectory(Path.Join(folder, "data", "bench"));
        Dictionary<string, string> own = new()
        {
            ["HOME"] = folder,
            ["MINIO_ROOT_USER"] = User,
            ["MINIO_ROOT_PASSWORD"] = Secret,
            ["MINIO_UPDATE"] = "off",
            ["MINIO_BROWSER"] = "off",
        };
        string program = Environment.GetEnvironmentVariable("SAHFAST_MINIO") ?? "minio";
        _process = Deployment.Launch(program, ["server", "--quiet", "--address", address, Path.Join(folder, "data")], own);
        _process.BeginOutputReadLine();
        Variables = new()
        {
            ["AWS_ENDPOINT_URL_S3"] = $"http://{address}",
            ["AWS_ACCESS_KEY_ID"] = User,
            ["AWS_SECRET_ACCESS_KEY"] = Secret,
            ["AWS_SESSION_TOKEN"] = "",
            ["AWS_REGION"] = "us-east-1",
            ["AWS_EC2_METADATA_DISABLED"] = "true",
            ["no_proxy"] = "127.0.0.1",
        };
        if (!SpinWait.SpinUntil(() => IsReady(address), TimeSpan.FromMinutes(1)))
        {
            Dispose();
            throw new BenchmarkException("MinIO did not start.");
        }
    }

    /// <summary>What leads a server here, and nowhere else.</summary>
    public Dictionary<string, string> Variables { get; }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }

    private static bool IsReady(string address)
    {
        try
        {
            Thread.Sleep(100);
            using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });
            using HttpResponseMessage answer = client.Send(new(HttpMethod.Get, $"http://{address}/minio/health/cluster"));
            return answer.StatusCode == HttpStatusCode.OK;
        }
        catch (HttpRequestException)
        {
            return false;
        }
    }
}
