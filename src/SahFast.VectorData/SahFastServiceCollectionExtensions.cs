using System.Diagnostics.CodeAnalysis;
using Microsoft.Extensions.AI;
using Microsoft.Extensions.VectorData;
using SahFast.VectorData;

namespace Microsoft.Extensions.DependencyInjection;

/// <summary>
/// Registers a SahFast store or collection. Without a generator in the options, it takes the container's
/// <see cref="IEmbeddingGenerator"/>. Whatever the lifetime, the store serves until the container is disposed,
/// even if a library that was handed it disposes of it.
/// </summary>
public static class SahFastServiceCollectionExtensions
{
    /// <summary>Registers a <see cref="SahFastVectorStore"/>, also as a <see cref="VectorStore"/>.</summary>
    public static IServiceCollection AddSahFastVectorStore(
        this IServiceCollection services,
        string folder,
        SahFastVectorStoreOptions? options = null,
        ServiceLifetime lifetime = ServiceLifetime.Singleton) =>
        services.AddKeyedSahFastVectorStore(null, folder, options, lifetime);

    /// <summary>As <see cref="AddSahFastVectorStore"/>, under a key.</summary>
    public static IServiceCollection AddKeyedSahFastVectorStore(
        this IServiceCollection services,
        object? serviceKey,
        string folder,
        SahFastVectorStoreOptions? options = null,
        ServiceLifetime lifetime = ServiceLifetime.Singleton)
    {
        Func<IServiceProvider, SahFastVectorStore> holder = AddHolder(services, folder, options);
        Add(services, serviceKey, lifetime, [typeof(VectorStore)], provider =>
            holder(provider).Lend(GeneratorOf(provider, options)));
        return services;
    }

    /// <summary>
    /// Registers a <see cref="SahFastCollection{TKey, TRecord}"/>, also as a <see cref="VectorStoreCollection{TKey, TRecord}"/>, an
    /// <see cref="IVectorSearchable{TRecord}"/> and an <see cref="IKeywordHybridSearchable{TRecord}"/>.
    /// </summary>
    [RequiresDynamicCode(SahFastVectorStore.NeedsReflection)]
    [RequiresUnreferencedCode(SahFastVectorStore.NeedsReflection)]
    public static IServiceCollection AddSahFastCollection<TKey, TRecord>(
        this IServiceCollection services,
        string name,
        string folder,
        SahFastVectorStoreOptions? options = null,
        VectorStoreCollectionDefinition? definition = null,
        ServiceLifetime lifetime = ServiceLifetime.Singleton)
        where TKey : notnull
        where TRecord : class =>
        services.AddKeyedSahFastCollection<TKey, TRecord>(null, name, folder, options, definition, lifetime);

    /// <summary>As <see cref="AddSahFastCollection"/>, under a key.</summary>
    [RequiresDynamicCode(SahFastVectorStore.NeedsReflection)]
    [RequiresUnreferencedCode(SahFastVectorStore.NeedsReflection)]
    public static IServiceCollection AddKeyedSahFastCollection<TKey, TRecord>(
        this IServiceCollection services,
        object? serviceKey,
        string name,
        string folder,
        SahFastVectorStoreOptions? options = null,
        VectorStoreCollectionDefinition? definition = null,
        ServiceLifetime lifetime = ServiceLifetime.Singleton)
        where TKey : notnull
        where TRecord : class
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        Func<IServiceProvider, SahFastVectorStore> holder = AddHolder(services, folder, options);
        Type[] aliases =
            [typeof(VectorStoreCollection<TKey, TRecord>), typeof(IVectorSearchable<TRecord>), typeof(IKeywordHybridSearchable<TRecord>)];
        Add(services, serviceKey, lifetime, aliases, provider =>
            holder(provider).GetCollection<TKey, TRecord>(name, definition, GeneratorOf(provider, options)));
        return services;
    }

    // A store that lives as long as the container, so that the end of a scope does not close the files.
    private static Func<IServiceProvider, SahFastVectorStore> AddHolder(
        IServiceCollection services, string folder, SahFastVectorStoreOptions? options)
    {
        ArgumentNullException.ThrowIfNull(services);
        ArgumentException.ThrowIfNullOrEmpty(folder);
        object key = new();
        services.AddKeyedSingleton<IDisposable>(key, (_, _) => new SahFastVectorStore(folder, options));
        return provider => (SahFastVectorStore)provider.GetRequiredKeyedService<IDisposable>(key);
    }

    private static void Add<T>(
        IServiceCollection services, object? key, ServiceLifetime lifetime, Type[] aliases, Func<IServiceProvider, T> make)
        where T : class
    {
        services.Add(new ServiceDescriptor(typeof(T), key, (provider, _) => make(provider), lifetime));
        foreach (Type alias in aliases)
        {
            services.Add(new ServiceDescriptor(alias, key, (provider, asked) => provider.GetRequiredKeyedService<T>(asked), lifetime));
        }
    }

    private static IEmbeddingGenerator? GeneratorOf(IServiceProvider provider, SahFastVectorStoreOptions? options) =>
        options?.EmbeddingGenerator
        ?? provider.GetService<IEmbeddingGenerator>()
        ?? provider.GetService<IEmbeddingGenerator<string, Embedding<float>>>();
}
