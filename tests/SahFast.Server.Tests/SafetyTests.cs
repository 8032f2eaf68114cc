using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.Extensions.Configuration;
using SahFast.Server.Cluster;
using SahFast.Server.Hosting;
using SahFast.Server.Http;

namespace SahFast.Server.Tests;

public sealed class SafetyTests : IDisposable
{
    private const string Body = """{"vector":[1,2]}""";

    private readonly TempFolder _folder = new();

    private Settings Empty => Running.For(_folder["new.sahx"], new Blueprint(2));

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("urls", "http://0.0.0.0:5080")]
    [InlineData("urls", "http://*:5080")]
    [InlineData("urls", "http://[::]:5080")]
    [InlineData("urls", "http://any.invalid:5080")]
    [InlineData("urls", "http://192.0.2.1:5080")]
    [InlineData("http_ports", "5080")]
    [InlineData("Kestrel:Endpoints:Web:Url", "http://+:5080")]
    public async Task AnAddressBeyondLoopback_NeedsAKey(string setting, string value)
    {
        // Nothing is ever bound here, whether the rule holds or not.
        List<EndPoint> asked = [];
        Surroundings unbound = Running.Quiet with
        {
            Bind = endpoint =>
            {
                asked.Add(endpoint);
                throw new IOException("not bound");
            },
            Adjust = builder =>
            {
                Running.Quiet.Adjust!(builder);
                builder.Configuration.AddInMemoryCollection([new(setting, value)]);
            },
        };

        var refusal = await Assert.ThrowsAsync<StartupException>(() => SearchServer.Start(Empty, unbound));
        Assert.Contains("without an API key", refusal.Message, StringComparison.Ordinal);
        Assert.Empty(asked);

        await Assert.ThrowsAsync<IOException>(() => SearchServer.Start(Empty, unbound with { Variable = OnlyWriteKey }));
        Assert.NotEmpty(asked);
    }

    [Fact]
    public void ASiloBeyondLoopback_NeedsAKeyAndTlsOrTrust()
    {
        var remote = new ClusterSettings("") { Address = IPAddress.Parse("192.0.2.1") };
        (Keys none, Keys some) = (new Keys(Empty, _ => null), new Keys(Empty, OnlyWriteKey));
        Assert.Throws<StartupException>(() => Exposure.RequireSafe(remote with { Certificate = "silo.pem" }, none));
        Assert.Throws<StartupException>(() => Exposure.RequireSafe(remote, some));
        Assert.Throws<StartupException>(() => Exposure.RequireSafe(remote with { Address = IPAddress.Any, TrustsNetwork = true }, some));
        Exposure.RequireSafe(remote with { Certificate = "silo.pem" }, some);
        Exposure.RequireSafe(remote with { TrustsNetwork = true }, some);
    }

    [Fact]
    public async Task ReadingAndWriting_HaveSeparateKeys()
    {
        File.WriteAllText(_folder["keys"], "old\r\nnew\r\n");
        await using Running server =
            await Running.Start(Empty with { ReadKeyFile = _folder["keys"] }, Running.Quiet with { Variable = OnlyWriteKey });
        async Task<int[]> Statuses(string route, string? body) =>
        [
            (await server.Send(route, body)).Status,
            (await server.Send(route, body, ("Authorization", "Bearer writ"))).Status,
            (await server.Send(route, body, ("Authorization", "Bearer old"))).Status,
            (await server.Send(route, body, ("X-Api-Key", "new"))).Status,
            (await server.Send(route, body, ("Authorization", "bearer write"))).Status,
        ];

        Assert.Equal((int[])[401, 401, 403, 403, 204], await Statuses("PUT /items/1", Body));
        foreach ((string path, JsonNode? operations) in (await server.Ask("GET /openapi/v1.json"))["paths"].AsObject())
        {
            foreach (string method in operations!.AsObject().Select(operation => operation.Key.ToUpperInvariant()))
            {
                int[] statuses = await Statuses($"{method} {path.Replace("{id}", "1", StringComparison.Ordinal)}", null);
                bool isOpen = path is "/health" or "/ready";
                bool writes = method != "GET" && path is not ("/search" or "/search/batch" or "/items/list" or "/items/count");
                Assert.Equal([!isOpen, !isOpen, writes, writes, false], statuses.Select(status => status is 401 or 403));
            }
        }

        Assert.Throws<StartupException>(() => new Keys(Empty, _ => "the same"));
        Assert.Throws<StartupException>(() => new Keys(Empty, _ => " "));
    }

    [Fact]
    public async Task WithoutAKey_OtherSitesPagesAreRefused()
    {
        await using Running server = await Running.Start(Empty);
        (await server.Send("POST /search", Body, ("Host", "rebound.invalid"))).AssertProblem(403, "Host");
        (await server.Send("PUT /items/1", Body, ("Origin", "https://page.invalid"))).AssertProblem(403, "Origin");
        (await server.Send("PUT /items/1", Body, ("Origin", "null"))).AssertProblem(403, "Origin");
        Assert.Equal(200, (await server.Send("POST /search", Body, ("Host", "[::1]:80"), ("Origin", "http://localhost:3000"))).Status);
    }

    [Fact]
    public void ASilo_TrustsItsOwnCertificateAndItsAuthoritys()
    {
        using X509Certificate2 authority = Issue("authority", null), own = Issue("own", authority), peer = Issue("peer", authority);
        using X509Certificate2 stranger = Issue("authority", null);
        File.WriteAllText(_folder["authority.pem"], authority.ExportCertificatePem());
        File.WriteAllLines(_folder["own.pem"], [own.ExportCertificatePem(), own.GetECDsaPrivateKey()!.ExportPkcs8PrivateKeyPem()]);

        X509Certificate2[] peers = [own, peer, stranger];
        Assert.Equal([true, false, false], peers.Select(new SiloTls(_folder["own.pem"], null).Trusts));
        Assert.Equal([true, true, false], peers.Select(new SiloTls(_folder["own.pem"], _folder["authority.pem"]).Trusts));
        Assert.Throws<StartupException>(() => new SiloTls(_folder["authority.pem"], null));
    }

    private static string? OnlyWriteKey(string variable) => variable == Keys.WriteVariable ? "write" : null;

    private static X509Certificate2 Issue(string name, X509Certificate2? issuer)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(issuer is null, false, 0, true));
        return issuer is null
            ? request.CreateSelfSigned(DateTimeOffset.Now.AddDays(-1), DateTimeOffset.Now.AddDays(1))
            : request.Create(issuer, issuer.NotBefore, issuer.NotAfter, [(byte)name[0]]).CopyWithPrivateKey(key);
    }
}
