using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Orleans.Connections.Security;
using SahFast.Server.Basics;

namespace SahFast.Server.Cluster;

/// <summary>Mutual TLS between silos. A peer must show this node's own certificate, or one from the cluster's authority.</summary>
internal sealed class SiloTls
{
    private readonly X509Certificate2 _own;
    private readonly X509Certificate2Collection _authorities = [];

    public SiloTls(string certificatePath, string? authorityPath)
    {
        string path = certificatePath;
        try
        {
            // Windows cannot use a key that was read from PEM until it has been through PKCS #12.
            using var read = X509Certificate2.CreateFromPemFile(path);
            _own = X509CertificateLoader.LoadPkcs12(read.Export(X509ContentType.Pkcs12), null);
            if (authorityPath is not null)
            {
                _authorities.ImportFromPemFile(path = authorityPath);
            }
        }
        catch (Exception exception) when (exception is CryptographicException or ArgumentException)
        {
            throw new StartupException($"{path}: must be PEM, and the silo's certificate must have its private key: {exception.Message}");
        }

        if (!Trusts(_own) || (authorityPath is not null && !IsIssued(_own)))
        {
            throw new StartupException($"{certificatePath}: is out of date, or was not issued by the authority");
        }
    }

    public void Configure(TlsOptions options)
    {
        options.LocalCertificate = _own;
        options.ClientCertificateMode = RemoteCertificateMode.RequireCertificate;
        options.RemoteCertificateMode = RemoteCertificateMode.RequireCertificate;
        options.RemoteCertificateValidation = (peer, _, _) => Trusts(peer);

        // Silos are known by address, and no name is checked.
        options.OnAuthenticateAsClient = (_, client) => client.TargetHost = "sahfast";
    }

    public bool Trusts(X509Certificate2 peer) => peer.RawDataMemory.Span.SequenceEqual(_own.RawDataMemory.Span)
        ? peer.NotBefore <= DateTime.Now && DateTime.Now <= peer.NotAfter
        : IsIssued(peer);

    private bool IsIssued(X509Certificate2 peer)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.AddRange(_authorities);
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        return _authorities.Count > 0 && chain.Build(peer);
    }
}
