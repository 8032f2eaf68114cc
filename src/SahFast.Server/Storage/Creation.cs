using SahFast.Search;
using SahFast.Server.Basics;

namespace SahFast.Server.Storage;

/// <summary>Makes the files of a new collection. Several nodes may try at once, and any may be killed.</summary>
internal static class Creation
{
    private const string Unfinished = ".unfinished";

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    public static void CreateIfMissing(string path, Blueprint blueprint)
    {
        if (blueprint.Dimension is not { } dimension || File.Exists(path) || IsFinished(path))
        {
            return;
        }

        if (blueprint.Shards is null or 1 && !Directory.Exists(path) && !Path.EndsInDirectorySeparator(path))
        {
            using HashIndex empty = HashIndex.Create(dimension, blueprint.ToOptions());
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            Exclusively(path + ".creating", () => File.Exists(path), () => SaveAndClose(empty, path));
            return;
        }

        Fill(path, blueprint.Shards ?? 1, files =>
        {
            for (int shard = 0; shard < files.Length; shard++)
            {
                using HashIndex index = HashIndex.Create(dimension, blueprint.ToOptions());
                if (files.Length > 1)
                {
                    index.SetProperty(Layout.OwnModelProperty, "1");
                    index.SetProperty(Layout.ShardProperty, Layout.RecordOf(shard, files.Length));
                }

                index.Save(files[shard]);
            }
        });
    }

    /// <summary>Divides an index, or the items of a folder of shards, among new shards.</summary>
    public static void Split(string source, string folder, int count)
    {
        if (!Directory.Exists(source))
        {
            using var index = HashIndex.Open(source);
            RequireUnused(folder);
            Fill(folder, count, files => index.Split(files, id => KeyHash.ShardOf(id, count)));
            return;
        }

        RequireUnused(folder);
        DirectoryInfo scratch = Directory.CreateDirectory(Path.Join(folder, ".merging"));
        try
        {
            Split(Merge(Layout.Find(source), scratch.FullName), folder, count);
        }
        finally
        {
            Folders.Discard(scratch.FullName);
        }
    }

    public static void RequireFinished(string path)
    {
        if (File.Exists(Path.Join(path, Unfinished)))
        {
            throw new StartupException($"{path}: its shards are not finished; wait for, or repeat, the command that began it");
        }
    }

    private static void RequireUnused(string folder)
    {
        if (IsFinished(folder))
        {
            throw new StartupException($"{folder}: already holds index files; name a new or empty folder");
        }
    }

    private static string Merge(Layout layout, string scratch)
    {
        List<HashIndex> shards = [];
        try
        {
            Array.ForEach(layout.Shards, path => shards.Add(HashIndex.Open(path)));
            Agreement.Require(layout, shards, new Blueprint());
            bool ownModels = layout.OwnModels(shards) || !shards.TrueForAll(shards[0].HasModelOf);
            string whole = Path.Join(scratch, $"whole{Layout.Extension}");
            HashIndex.Merge(shards, whole);
            using var merged = HashIndex.OpenForWriting(whole);
            merged.SetProperty(Layout.OwnModelProperty, ownModels ? "1" : null);
            merged.SetProperty(KeyHash.StraysProperty, null);
            merged.Save();
            return whole;
        }
        finally
        {
            shards.ForEach(shard => shard.Dispose());
        }
    }

    // In this order, since the mark is made before the first shard.
    private static bool IsFinished(string folder) => Layout.IndexesIn(folder).Length > 0 && !File.Exists(Path.Join(folder, Unfinished));

    private static void SaveAndClose(HashIndex index, string path)
    {
        index.Save(path);
        index.Dispose();
    }

    private static void Fill(string folder, int count, Action<string[]> write)
    {
        Directory.CreateDirectory(folder);
        Exclusively(Path.Join(folder, ".creating"), () => IsFinished(folder), () =>
        {
            File.WriteAllBytes(Path.Join(folder, Unfinished), []);
            Array.ForEach([.. Layout.NewShards(folder, Limits.MaxShards).Intersect(Layout.IndexesIn(folder))], File.Delete);
            write(Layout.NewShards(folder, count));
            File.Delete(Path.Join(folder, Unfinished));

            // Were a power cut to bring the mark back, the next start would make the shards again.
            Folders.Flush(folder);
        });
    }

    // The lock's file is removed only once the work is done, so all who can still do the work contend for the same file.
    private static void Exclusively(string lockPath, Func<bool> isDone, Action work)
    {
        using (Take(lockPath))
        {
            if (!isDone())
            {
                work();
            }
        }

        try
        {
            File.Delete(lockPath);
        }
        catch (IOException)
        {
            // On Windows the next node has it open, and will remove it.
        }
    }

    private static FileStream Take(string lockPath)
    {
        for (DateTime end = DateTime.UtcNow + Patience; ; Thread.Sleep(50))
        {
            try
            {
                return new FileStream(lockPath, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
            }
            catch (IOException exception) when (DateTime.UtcNow < end && Takeover.IsLockBusy(exception))
            {
                // Another node is at it.
            }
        }
    }
}
