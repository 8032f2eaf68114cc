using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Microsoft.Extensions.VectorData;
using Microsoft.Extensions.VectorData.ProviderServices;
using SahFast.Search;
using SahFast.VectorData.Mapping;
using SahFast.VectorData.Storage;
using SahFast.VectorData.Values;

namespace SahFast.VectorData;

/// <summary>
/// A collection of a <see cref="SahFastVectorStore"/>, which owns its files. Each upsert or delete takes effect whole or not at all,
/// and survives a crash once its task has completed.
/// </summary>
/// <typeparam name="TKey">A string, a <see cref="Guid"/> or an integer.</typeparam>
/// <typeparam name="TRecord">The records' class.</typeparam>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads are those of its base class.")]
[SuppressMessage("Naming", "CA1711", Justification = "It is named for its base class.")]
public sealed class SahFastCollection<TKey, TRecord> : VectorStoreCollection<TKey, TRecord>, IKeywordHybridSearchable<TRecord>
    where TKey : notnull
    where TRecord : class
{
    private static readonly VectorSearchOptions<TRecord> DefaultSearch = new();

    private readonly SahFastVectorStore _store;
    private readonly RecordMapper _mapper;
    private readonly CollectionAccess _access;

    internal SahFastCollection(SahFastVectorStore store, SharedCollection shared, string name, RecordMapper mapper)
    {
        _store = store;
        _mapper = mapper;
        _access = new CollectionAccess(store, shared, name, mapper);
        Name = name;
    }

    /// <inheritdoc/>
    public override string Name { get; }

    /// <inheritdoc/>
    public override Task<bool> CollectionExistsAsync(CancellationToken cancellationToken = default) =>
        _store.CollectionExistsAsync(Name, cancellationToken);

    /// <inheritdoc/>
    public override Task EnsureCollectionExistsAsync(CancellationToken cancellationToken = default) =>
        _access.EnsureExistsAsync(cancellationToken);

    /// <inheritdoc/>
    public override Task EnsureCollectionDeletedAsync(CancellationToken cancellationToken = default) =>
        _store.EnsureCollectionDeletedAsync(Name, cancellationToken);

    /// <summary>
    /// Waits for a training that is under way, does any that is still due, and saves the result. Searches and writes go on meanwhile.
    /// </summary>
    /// <param name="threads">The most threads to train on.</param>
    /// <param name="cancellationToken">Stops the training, which leaves the index as it was.</param>
    /// <exception cref="VectorStoreException">This training failed, or one in the background did and no call has said so yet.</exception>
    public Task TrainAsync(int threads = 1, CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(threads, 1);
        return _access.TrainAsync(threads, cancellationToken);
    }

    /// <summary>
    /// Rewrites the collection's files without its deleted and replaced records, so that no byte of them is left there.
    /// Searches and writes go on meanwhile.
    /// </summary>
    public Task CompactAsync(CancellationToken cancellationToken = default) => _access.CompactAsync(cancellationToken);

    /// <summary>Measures the recall of searches against an exact search.</summary>
    /// <param name="options">The queries and the number of hits. By default, ten hits for a sample of the collection's vectors.</param>
    /// <param name="vectorProperty">The vector to search by, where there are several.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public Task<RecallAudit> AuditAsync(
        AuditOptions? options = null,
        Expression<Func<TRecord, object?>>? vectorProperty = null,
        CancellationToken cancellationToken = default)
    {
        VectorPropertyModel model = _mapper.Model.GetVectorPropertyOrSingle<TRecord>(new() { VectorProperty = vectorProperty });
        return _access.AuditAsync(_mapper.Named(model.ModelName), options, cancellationToken);
    }

    /// <summary>Deletes all the records that pass a filter, as one change, and returns how many there were.</summary>
    public Task<long> DeleteWhereAsync(Expression<Func<TRecord, bool>> filter, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(filter);
        return _access.DeleteWhereAsync(filter, cancellationToken);
    }

    /// <inheritdoc/>
    public override async Task<TRecord?> GetAsync(
        TKey key, RecordRetrievalOptions? options = null, CancellationToken cancellationToken = default) =>
        (await GetByNameAsync([_mapper.NameOfKey(key, nameof(key))], options, cancellationToken).ConfigureAwait(false)).FirstOrDefault();

    /// <inheritdoc/>
    public override async IAsyncEnumerable<TRecord> GetAsync(
        IEnumerable<TKey> keys,
        RecordRetrievalOptions? options = null,
        [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        foreach (TRecord record in await GetByNameAsync(NamesOf(keys), options, cancellationToken).ConfigureAwait(false))
        {
            yield return record;
        }
    }

    /// <inheritdoc/>
    public override async IAsyncEnumerable<TRecord> GetAsync(
        Expression<Func<TRecord, bool>> filter,
        int top,
        FilteredRecordRetrievalOptions<TRecord>? options = null,
        [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(filter);
        ArgumentOutOfRangeException.ThrowIfLessThan(top, 1);
        options ??= new FilteredRecordRetrievalOptions<TRecord>();
        RequireReturnable(options.IncludeVectors);
        foreach (TRecord record in
            await _access.ReadAsync("Get", reading => reading.Get(filter, top, options), cancellationToken).ConfigureAwait(false))
        {
            yield return record;
        }
    }

    /// <inheritdoc/>
    public override async Task DeleteAsync(TKey key, CancellationToken cancellationToken = default) =>
        await DeleteByNameAsync([_mapper.NameOfKey(key, nameof(key))], cancellationToken).ConfigureAwait(false);

    /// <inheritdoc/>
    public override async Task DeleteAsync(IEnumerable<TKey> keys, CancellationToken cancellationToken = default) =>
        await DeleteByNameAsync(NamesOf(keys), cancellationToken).ConfigureAwait(false);

    /// <inheritdoc/>
    public override async Task UpsertAsync(TRecord record, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(record);
        await UpsertAsync([record], cancellationToken).ConfigureAwait(false);
    }

    /// <inheritdoc/>
    public override async Task UpsertAsync(IEnumerable<TRecord> records, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(records);
        _store.RequireOpen();
        object[] batch = [.. records.Select(record => record ?? throw new ArgumentException("A record is null.", nameof(records)))];
        Change[] changes = await _mapper.EncodeAsync(batch, cancellationToken).ConfigureAwait(false);
        await _access.WriteAsync("Upsert", changes, cancellationToken).ConfigureAwait(false);
    }

    /// <inheritdoc/>
    public override async IAsyncEnumerable<VectorSearchResult<TRecord>> SearchAsync<TInput>(
        TInput searchValue,
        int top,
        VectorSearchOptions<TRecord>? options = null,
        [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(top, 1);
        options ??= DefaultSearch;
        RequireReturnable(options.IncludeVectors);
        (Property vector, ReadOnlyMemory<float> query) = await QueryAsync(searchValue, options, cancellationToken).ConfigureAwait(false);
        foreach (VectorSearchResult<TRecord> result in await _access
            .ReadAsync("Search", reading => reading.Search(vector, query.Span, top, options), cancellationToken).ConfigureAwait(false))
        {
            yield return result;
        }
    }

    /// <inheritdoc/>
    /// <remarks>Fuses the vector's ranking and that of BM25 by reciprocal rank. A higher score is better.</remarks>
    public async IAsyncEnumerable<VectorSearchResult<TRecord>> HybridSearchAsync<TInput>(
        TInput searchValue,
        ICollection<string> keywords,
        int top,
        HybridSearchOptions<TRecord>? options = null,
        [EnumeratorCancellation] CancellationToken cancellationToken = default)
        where TInput : notnull
    {
        ArgumentNullException.ThrowIfNull(keywords);
        ArgumentOutOfRangeException.ThrowIfLessThan(top, 1);
        options ??= new HybridSearchOptions<TRecord>();
        RequireReturnable(options.IncludeVectors);
        Property text = _mapper.Named(_mapper.Model.GetFullTextDataPropertyOrSingle(options.AdditionalProperty).ModelName);
        string words = string.Join('\n', keywords);
        (Property vector, ReadOnlyMemory<float> query) =
            await QueryAsync(searchValue, new() { VectorProperty = options.VectorProperty }, cancellationToken).ConfigureAwait(false);
        foreach (VectorSearchResult<TRecord> result in await _access
            .ReadAsync("HybridSearch", reading => reading.Search(vector, query.Span, text, words, top, options), cancellationToken)
            .ConfigureAwait(false))
        {
            yield return result;
        }
    }

    /// <inheritdoc/>
    public override object? GetService(Type serviceType, object? serviceKey = null)
    {
        ArgumentNullException.ThrowIfNull(serviceType);
        if (serviceKey is null && serviceType == typeof(VectorStoreCollectionMetadata))
        {
            return new VectorStoreCollectionMetadata
            {
                VectorStoreSystemName = SahFastVectorStore.SystemName,
                VectorStoreName = _store.Folder,
                CollectionName = Name,
            };
        }

        return serviceKey is null && serviceType.IsInstanceOfType(this) ? this : null;
    }

    private static async Task<ReadOnlyMemory<float>> EmbedAsync(
        VectorPropertyModel property, object? searchValue, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(searchValue);
        if (property.EmbeddingGenerator is null)
        {
            throw new NotSupportedException(
                VectorDataStrings.InvalidSearchInputAndNoEmbeddingGeneratorWasConfigured(searchValue.GetType(), Vectors.Supported));
        }

        return Vectors.ValuesOf(await property.GenerateEmbeddingAsync(searchValue, cancellation).ConfigureAwait(false)) ?? default;
    }

    private async ValueTask<(Property, ReadOnlyMemory<float>)> QueryAsync<TInput>(
        TInput searchValue, VectorSearchOptions<TRecord> options, CancellationToken cancellation)
    {
        VectorPropertyModel model = _mapper.Model.GetVectorPropertyOrSingle(options);
        Property property = _mapper.Named(model.ModelName);
        ReadOnlyMemory<float> query =
            Vectors.ValuesOf(searchValue) ?? await EmbedAsync(model, searchValue, cancellation).ConfigureAwait(false);
        return property.FaultOfQuery(query.Span) is { } fault
            ? throw new ArgumentException($"The query for '{property.Name}' {fault}.", nameof(searchValue))
            : (property, query);
    }

    private string[] NamesOf(IEnumerable<TKey> keys)
    {
        ArgumentNullException.ThrowIfNull(keys);
        return [.. keys.Select(key => _mapper.NameOfKey(key, nameof(keys)))];
    }

    private ValueTask<TRecord[]> GetByNameAsync(string[] names, RecordRetrievalOptions? options, CancellationToken cancellation)
    {
        bool withVectors = options?.IncludeVectors == true;
        RequireReturnable(withVectors);
        return _access.ReadAsync("Get", reading => reading.Get<TRecord>(names, withVectors), cancellation);
    }

    private Task DeleteByNameAsync(string[] names, CancellationToken cancellation) =>
        _access.WriteAsync("Delete", Array.ConvertAll(names, name => new Change(name, null)), cancellation);

    private void RequireReturnable(bool includeVectors)
    {
        if (includeVectors && _mapper.Model.EmbeddingGenerationRequired)
        {
            throw new NotSupportedException(VectorDataStrings.IncludeVectorsNotSupportedWithEmbeddingGeneration);
        }
    }
}
