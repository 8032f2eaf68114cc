using System.Net;
using System.Net.Sockets;
using System.Xml;
using Amazon;
using Amazon.Runtime;
using Amazon.S3;
using Amazon.S3.Model;
using SahFast.Server.Basics;

namespace SahFast.Server.Objects;

/// <summary>
/// A prefix of a bucket, through Amazon's client. Its own retries are off, since they would hide that a write is in doubt.
/// </summary>
internal sealed class S3Bucket : IBucket
{
    public const string Scheme = "s3://";

    // A transfer gets the time of a request, and more at this rate.
    private const double LeastBytesASecond = 1 << 20;

    private readonly AmazonS3Client _client;
    private readonly Node _node;
    private readonly string _bucket;
    private readonly string _prefix;

    public S3Bucket(string url, Node node, Func<string, string?> variable)
    {
        _node = node;
        string[] path = url[Scheme.Length..].Split('/', StringSplitOptions.RemoveEmptyEntries);
        if (path.Length == 0 || url[Scheme.Length] == '/' || path.Any(step => step is "." or ".."))
        {
            throw new StartupException($"{url}: give the store as s3://BUCKET or s3://BUCKET/PREFIX");
        }

        (_bucket, _prefix) = (path[0], string.Concat(path[1..].Select(step => step + '/')));
        _client = Connect(node.Settings.S3Endpoint, name => variable(name) is { Length: > 0 } value ? value : null);
    }

    private string Location => $"{Scheme}{_bucket}/{_prefix}";

    public Task<Stored?> Get(string key, Stored? known = null) => Ask("get", 0, async cancellation =>
    {
        try
        {
            var request = new GetObjectRequest { BucketName = _bucket, Key = _prefix + key, EtagToNotMatch = known?.Tag };
            using GetObjectResponse response = await _client.GetObjectAsync(request, cancellation);
            using var bytes = new MemoryStream();
            await response.ResponseStream.CopyToAsync(bytes, cancellation);
            return new Stored(bytes.ToArray(), response.ETag);
        }
        catch (AmazonS3Exception exception) when (exception.StatusCode == HttpStatusCode.NotModified || IsMissing(exception))
        {
            return IsMissing(exception) ? null : known;
        }
    });

    public Task<bool> Get(string key, long start, long end, Func<Stream, CancellationToken, Task> take) =>
        Ask("get", end - start, async cancellation =>
        {
            try
            {
                var request = new GetObjectRequest { BucketName = _bucket, Key = _prefix + key, ByteRange = new ByteRange(start, end - 1) };
                using GetObjectResponse response = await _client.GetObjectAsync(request, cancellation);
                await (response.ContentLength == end - start
                    ? take(response.ResponseStream, cancellation)
                    : throw new InvalidDataException($"{Location}{key}: is not as long as its manifest says"));
                return true;
            }
            catch (AmazonS3Exception exception) when (IsMissing(exception))
            {
                return false;
            }
        });

    public Task Put(string key, Stream bytes) =>
        Ask("put", bytes.Length, cancellation => _client.PutObjectAsync(PutOf(key, bytes), cancellation));

    public Task<string?> PutIf(string key, string? tag, byte[] bytes) => Ask("put", 0, async cancellation =>
    {
        try
        {
            PutObjectRequest request = PutOf(key, new MemoryStream(bytes));
            (request.IfMatch, request.IfNoneMatch) = (tag, tag is null ? "*" : null);
            return (await _client.PutObjectAsync(request, cancellation)).ETag;
        }
        catch (AmazonS3Exception exception) when (exception.StatusCode == HttpStatusCode.PreconditionFailed || IsMissing(exception))
        {
            return (string?)null;
        }
    });

    public Task Delete(string key) => Ask("delete", 0, cancellation => _client.DeleteObjectAsync(_bucket, _prefix + key, cancellation));

    public async IAsyncEnumerable<Listed> List(string prefix)
    {
        var request = new ListObjectsV2Request { BucketName = _bucket, Prefix = _prefix + prefix };
        do
        {
            ListObjectsV2Response page = await Ask("list", 0, cancellation => _client.ListObjectsV2Async(request, cancellation));
            foreach (S3Object found in page.S3Objects ?? [])
            {
                yield return new Listed(
                    found.Key[_prefix.Length..], found.Size ?? 0, found.ETag, found.LastModified?.ToUniversalTime() ?? DateTime.UtcNow);
            }

            request.ContinuationToken = page.IsTruncated == true ? page.NextContinuationToken : null;
        }
        while (request.ContinuationToken is not null);
    }

    public void Dispose() => _client.Dispose();

    private static bool IsMissing(AmazonS3Exception exception) => exception.ErrorCode == "NoSuchKey";

    private static AmazonS3Client Connect(string? endpoint, Func<string, string?> variable)
    {
        endpoint ??= variable("AWS_ENDPOINT_URL_S3") ?? variable("AWS_ENDPOINT_URL");
        string? region = variable("AWS_REGION") ?? variable("AWS_DEFAULT_REGION");
        AWSCredentials? keys = (variable("AWS_ACCESS_KEY_ID"), variable("AWS_SECRET_ACCESS_KEY"), variable("AWS_SESSION_TOKEN")) switch
        {
            ({ } id, { } secret, { } token) => new SessionAWSCredentials(id, secret, token),
            ({ } id, { } secret, null) => new BasicAWSCredentials(id, secret),
            _ => null,
        };

        // The client would look for a role of this machine's, and hand its credentials to a store that is not Amazon's.
        if (endpoint is not null && keys is null)
        {
            throw new StartupException("A store with an endpoint of its own needs AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.");
        }

        try
        {
            // Not every store knows the newer checksums, and each request's signature covers its bytes.
            var config = new AmazonS3Config
            {
                MaxErrorRetry = 0,
                RequestChecksumCalculation = RequestChecksumCalculation.WHEN_REQUIRED,
                ResponseChecksumValidation = ResponseChecksumValidation.WHEN_REQUIRED,
            };
            if (endpoint is not null)
            {
                (config.ServiceURL, config.ForcePathStyle, config.AuthenticationRegion) = (endpoint, true, region ?? "us-east-1");
            }
            else if (region is not null)
            {
                config.RegionEndpoint = RegionEndpoint.GetBySystemName(region);
            }

            return keys is null ? new AmazonS3Client(config) : new AmazonS3Client(keys, config);
        }
        catch (AmazonClientException exception)
        {
            throw new StartupException($"The object store's settings are wrong: {exception.Message}");
        }
    }

    private PutObjectRequest PutOf(string key, Stream bytes)
    {
        var request = new PutObjectRequest { BucketName = _bucket, Key = _prefix + key, InputStream = bytes, UseChunkEncoding = false };

        // Waiting for leave to send the body would cost each write a round trip.
        request.Headers["Expect"] = null;
        return request;
    }

    private async Task<T> Ask<T>(string kind, long bytes, Func<CancellationToken, Task<T>> request)
    {
        _node.Instruments.StoreRequests.Add(1, new KeyValuePair<string, object?>("kind", kind));
        using var deadline =
            new CancellationTokenSource((_node.Settings.Limits.Timeout / 2) + TimeSpan.FromSeconds(bytes / LeastBytesASecond));
        try
        {
            return await Task.Run(() => request(deadline.Token));
        }
        catch (Exception exception) when (exception is AmazonServiceException or AmazonClientException or HttpRequestException
            or OperationCanceledException or TimeoutException or IOException or SocketException or XmlException)
        {
            _node.Instruments.StoreFailures.Add(1);
            throw new IOException($"the object store: {(deadline.IsCancellationRequested ? "no answer came in time" : exception.Message)}");
        }
    }
}
