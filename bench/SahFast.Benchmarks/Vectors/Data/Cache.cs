using System.IO.Hashing;
using System.Text.Json;
using SahFast.Benchmarks.Quality;
using SahFast.Search;
using SahFast.Storage;

namespace SahFast.Benchmarks.Vectors;

/// <summary>A folder of slow results that are computed once.</summary>
internal sealed class Cache(string folder)
{
    private static readonly Lazy<Cache> EngineCache = new(OfThisEngine);

    /// <summary>Data sets, their true neighbours and the peers' indexes.</summary>
    public static Cache Shared { get; } = new(Path.Combine(PhotoFeatures.Cache, "vectors"));

    /// <summary>Our own indexes and figures, which last until the engine's assembly changes.</summary>
    public static Cache Engine => EngineCache.Value;

    public string PathOf(string name) => Path.Combine(Directory.CreateDirectory(folder).FullName, name);

    public T Value<T>(string name, Func<T> compute)
    {
        string path = PathOf($"{name}.json");
        if (!File.Exists(path))
        {
            Console.Error.WriteLine($"Computing {name}");
            T value = compute();
            AtomicFile.Write(path, stream => JsonSerializer.Serialize(stream, value));
        }

        return JsonSerializer.Deserialize<T>(File.ReadAllText(path))!;
    }

    private static Cache OfThisEngine()
    {
        string hash = $"{XxHash64.HashToUInt64(File.ReadAllBytes(typeof(HashIndex).Assembly.Location)):x16}";
        DirectoryInfo engines = Directory.CreateDirectory(Path.Combine(Repository.Root, "artifacts", "engine-cache"));
        foreach (DirectoryInfo outdated in engines.GetDirectories().Where(engine => engine.Name != hash))
        {
            outdated.Delete(recursive: true);
        }

        return new Cache(Path.Combine(engines.FullName, hash));
    }
}
