using SahFast.Formats;
using SahFast.Hashing;

namespace SahFast.Cli.Inputs;

/// <summary>The items that a command works on, whether vectors, sets of local features or photos.</summary>
internal abstract class Input(string path) : IDisposable
{
    public string Path => path;

    public abstract long Count { get; }

    /// <summary>Each item's file, where the items come from a folder.</summary>
    public virtual IReadOnlyList<string>? Names => null;

    /// <summary>The files or folders that hold the items, each without its <c>:NAME</c>.</summary>
    public string[] Sources { get => field ?? [InputPath.Parse(path).File]; init; }

    /// <summary>Trains on all the items, or on <paramref name="samples"/> of them chosen by the seed.</summary>
    public abstract HashModel Train(TrainingOptions options, int? samples, CommandContext context);

    /// <summary>The vectors that <paramref name="model"/> hashes, in order. A batch is valid until the next is taken.</summary>
    public abstract IEnumerable<Batch> Pool(HashModel model, ItemRange range, CommandContext context);

    /// <summary>Reads every item, to find any fault.</summary>
    public virtual void Verify(CommandContext context) => throw new UsageException("--verify does not take this kind of input");

    public abstract void Dispose();

    protected InvalidDataException WrongDimension(string what, int found, int wanted) =>
        new($"{Path}: wrong dimension: its {what} have {found} dimensions, and the model takes {wanted}");
}
