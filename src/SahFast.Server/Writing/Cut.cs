using SahFast.Server.Basics;
using SahFast.Server.Shards;
using SahFast.Server.Storage;

namespace SahFast.Server.Writing;

/// <summary>Captures all of a collection's shards as they were at one moment, and between two of this node's writes.</summary>
internal sealed class Cut(Collection collection, Router router)
{
    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(100);

    private readonly Lock _counting = new();
    private TaskCompletionSource? _quiet;
    private Task? _capturing;
    private int _writes;

    /// <summary>Runs a write, unless a capture is under way; then it runs after that.</summary>
    public async Task<T> Admit<T>(Func<Task<T>> write)
    {
        while (TryEnter() is { } capturing)
        {
            await capturing;
        }

        try
        {
            return await write();
        }
        finally
        {
            lock (_counting)
            {
                _ = --_writes == 0 && _quiet?.TrySetResult() == true;
            }
        }
    }

    public async Task<SavedFile[]> Capture()
    {
        // This also fetches any shard that the node lacks, which must not hold up the writes.
        SavedFile[] saves = await CaptureEach();
        if (saves.Length == 1)
        {
            return saves;
        }

        Release(saves);
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        try
        {
            await Silence(done.Task);
            return await CaptureUnchanged();
        }
        finally
        {
            _ = Interlocked.CompareExchange(ref _capturing, null, done.Task);
            done.SetResult();
        }
    }

    public static void Release(IEnumerable<SavedFile> saves)
    {
        foreach (SavedFile saved in saves)
        {
            saved.Dispose();
        }
    }

    private Task? TryEnter()
    {
        lock (_counting)
        {
            Task? capturing = _capturing;
            _writes += capturing is null ? 1 : 0;
            return capturing;
        }
    }

    private async Task Silence(Task done)
    {
        for (Task? other = Task.CompletedTask; other is not null;)
        {
            await other;
            lock (_counting)
            {
                other = Interlocked.CompareExchange(ref _capturing, done, null);
                _quiet = other is not null ? _quiet : _writes == 0 ? null : new(TaskCreationOptions.RunContinuationsAsynchronously);
            }
        }

        await (_quiet?.Task ?? Task.CompletedTask);
    }

    // If no shard changed between two rounds, there was a moment when each was as captured. Other nodes' writes may have to be paused.
    private async Task<SavedFile[]> CaptureUnchanged()
    {
        Settings settings = collection.Node.Settings;
        for (TimeSpan pause = FirstPause; pause < settings.Limits.Timeout / 2; pause *= 1.5)
        {
            SavedFile[] before = await CaptureEach();
            Release(before);
            SavedFile[] saves = await CaptureEach();
            if (before.Zip(saves).All(pair => pair.First.IsSameSave(pair.Second)))
            {
                return saves;
            }

            Release(saves);
            if (!settings.IsReadOnly)
            {
                await router.ForEach(coordinator => coordinator.Pause(pause), settings.Limits.Timeout);
            }
        }

        throw ProblemException.Unavailable("The shards kept changing. Try again.");
    }

    private async Task<SavedFile[]> CaptureEach()
    {
        Task<SavedFile>[] captures = [.. collection.Files.Select(file => Task.Run(file.Capture))];
        try
        {
            return await Task.WhenAll(captures);
        }
        catch
        {
            Release(captures.Where(capture => capture.IsCompletedSuccessfully).Select(capture => capture.Result));
            throw;
        }
    }
}
