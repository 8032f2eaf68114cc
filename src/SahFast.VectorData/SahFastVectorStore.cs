using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Microsoft.Extensions.AI;
using Microsoft.Extensions.VectorData;
using Microsoft.Extensions.VectorData.ProviderServices;
using SahFast.VectorData.Filters;
using SahFast.VectorData.Mapping;
using SahFast.VectorData.Storage;

namespace SahFast.VectorData;

/// <summary>
/// A vector store in a folder, with no server. It and its collections are safe on any number of threads. Stores in one process may
/// share a folder; a collection is open for writing in one process at a time, and for reading in any number.
/// </summary>
public sealed class SahFastVectorStore : VectorStore
{
    internal const string SystemName = "sahfast";
    internal const string NeedsReflection =
        "A record's class is mapped by reflection. Use GetDynamicCollection under Native AOT or trimming.";

    private readonly SharedFolder _folder;
    private readonly SahFastVectorStoreOptions _options;
    private readonly SahFastVectorStore? _lender;
    private int _isDisposed;

    /// <summary>Opens a store. The folder is made with the first collection.</summary>
    public SahFastVectorStore(string folder, SahFastVectorStoreOptions? options = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(folder);
        _options = options ?? new SahFastVectorStoreOptions();
        if (_options.Recall is not (> 0 and <= 1))
        {
            throw new ArgumentOutOfRangeException(nameof(options), $"Recall must be above 0 and at most 1, not {_options.Recall}.");
        }

        if (!Enum.IsDefined(_options.Prefer) || !Enum.IsDefined(_options.Language) || _options.MaxOpenCollections < 1)
        {
            throw new ArgumentOutOfRangeException(
                nameof(options), "Prefer and Language must be named values, and MaxOpenCollections at least 1.");
        }

        _folder = SharedFolder.Acquire(folder, _options.IsReadOnly, _options.MaxOpenCollections);
    }

    private SahFastVectorStore(SahFastVectorStore lender, SahFastVectorStoreOptions options) =>
        (_lender, _folder, _options) = (lender, lender._folder, options);

    internal string Folder => _folder.Path;

    internal ExpressionCache Expressions => _lender?.Expressions ?? (field ??= new ExpressionCache());

    /// <inheritdoc/>
    [RequiresDynamicCode(NeedsReflection)]
    [RequiresUnreferencedCode(NeedsReflection)]
    public override SahFastCollection<TKey, TRecord> GetCollection<TKey, TRecord>(
        string name, VectorStoreCollectionDefinition? definition = null) =>
        GetCollection<TKey, TRecord>(name, definition, _options.EmbeddingGenerator);

    /// <inheritdoc/>
    // A filter on a nullable decimal finds its operator by reflection, in the host's code, and Native AOT would have trimmed it.
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicMethods, typeof(decimal))]
    public override SahFastCollection<object, Dictionary<string, object?>> GetDynamicCollection(
        string name, VectorStoreCollectionDefinition definition)
    {
        ArgumentNullException.ThrowIfNull(definition);
        CollectionModel model = new ModelBuilder().BuildDynamic(definition, definition.EmbeddingGenerator ?? _options.EmbeddingGenerator);
        return new(this, Shared(name), name, new RecordMapper(model, _options));
    }

    /// <inheritdoc/>
    public override async IAsyncEnumerable<string> ListCollectionNamesAsync(
        [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        foreach (string name in await RunAsync(null, "ListCollectionNames", _folder.ListNames, cancellationToken).ConfigureAwait(false))
        {
            yield return name;
        }
    }

    /// <inheritdoc/>
    public override Task<bool> CollectionExistsAsync(string name, CancellationToken cancellationToken = default) =>
        RunAsync(name, "CollectionExists", Shared(name).Exists, cancellationToken);

    /// <inheritdoc/>
    public override Task EnsureCollectionDeletedAsync(string name, CancellationToken cancellationToken = default) =>
        RunAsync(name, "EnsureCollectionDeleted", Shared(name).Delete, cancellationToken);

    /// <summary>
    /// Copies the store to a folder that holds no collection yet, while writes go on. Each collection is copied as it was at one
    /// moment, whole or not at all, and without its deleted records. The copy is a store like any other.
    /// </summary>
    /// <exception cref="VectorStoreException">The folder holds a collection, or the copy could not be made.</exception>
    public Task BackupAsync(string folder, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(folder);
        return RunAsync(null, "Backup", () => _folder.CopyTo(folder, cancellationToken), cancellationToken);
    }

    /// <inheritdoc/>
    public override object? GetService(Type serviceType, object? serviceKey = null)
    {
        ArgumentNullException.ThrowIfNull(serviceType);
        return serviceKey is not null ? null
            : serviceType == typeof(VectorStoreMetadata)
                ? new VectorStoreMetadata { VectorStoreSystemName = SystemName, VectorStoreName = Folder }
            : serviceType.IsInstanceOfType(this) ? this
            : null;
    }

    internal static bool IsStorageFailure(Exception exception) =>
        exception is IOException or InvalidDataException or UnauthorizedAccessException;

    [RequiresDynamicCode(NeedsReflection)]
    [RequiresUnreferencedCode(NeedsReflection)]
    internal SahFastCollection<TKey, TRecord> GetCollection<TKey, TRecord>(
        string name, VectorStoreCollectionDefinition? definition, IEmbeddingGenerator? generator)
        where TKey : notnull
        where TRecord : class
    {
        if (typeof(TRecord) == typeof(Dictionary<string, object?>))
        {
            throw new ArgumentException(VectorDataStrings.GetCollectionWithDictionaryNotSupported);
        }

        CollectionModel model = new ModelBuilder().Build(typeof(TRecord), typeof(TKey), definition, generator);
        return new(this, Shared(name), name, new RecordMapper(model, _options));
    }

    /// <summary>A store that lives exactly as long as this one, whoever disposes of it.</summary>
    internal SahFastVectorStore Lend(IEmbeddingGenerator? generator) => new(this, _options with { EmbeddingGenerator = generator });

    internal void RequireOpen() => ObjectDisposedException.ThrowIf(Volatile.Read(ref (_lender ?? this)._isDisposed) != 0, this);

    /// <summary>Does work on files off the caller's thread.</summary>
    internal async Task<T> RunAsync<T>(string? collection, string operation, Func<T> work, CancellationToken cancellation)
    {
        RequireOpen();
        try
        {
            return await Task.Run(work, cancellation).ConfigureAwait(false);
        }
        catch (Exception exception) when (IsStorageFailure(exception))
        {
            throw Failure(collection, operation, exception.Message, exception);
        }
    }

    internal Task RunAsync(string? collection, string operation, Action work, CancellationToken cancellation)
    {
        return RunAsync(collection, operation, Work, cancellation);

        bool Work()
        {
            work();
            return true;
        }
    }

    internal VectorStoreException Failure(string? collection, string operation, string message, Exception cause) =>
        new(collection is null ? message : $"The collection '{collection}' in {Folder}: {message}", cause)
        {
            VectorStoreSystemName = SystemName,
            VectorStoreName = Folder,
            CollectionName = collection,
            OperationName = operation,
        };

    /// <summary>The last store on a folder finishes the writes that are under way, stops any training, and closes the files.</summary>
    protected override void Dispose(bool disposing)
    {
        if (disposing && _lender is null && Interlocked.Exchange(ref _isDisposed, 1) == 0)
        {
            _folder.Release();
        }

        base.Dispose(disposing);
    }

    private SharedCollection Shared(string name)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        RequireOpen();
        return Schema.CanHold(name)
            ? _folder.Collection(name)
            : throw new ArgumentException("A collection's name must be valid Unicode.", nameof(name));
    }
}
