using SahFast.Search;

namespace SahFast.Server.Basics;

/// <summary>What all the collections of one process share.</summary>
internal sealed class Node(Settings settings, ILogger log) : IDisposable
{
    // Shards train one at a time, on half of the cores.
    private readonly SemaphoreSlim _trainingTurn = new(1);

    public Settings Settings => settings;

    public ILogger Log => log;

    public Cores Cores { get; } = new(settings.Limits);

    public Instruments Instruments { get; } = new();

    /// <summary>Its silo's endpoint, in a cluster.</summary>
    public string Name { get; set; } = "local";

    /// <summary>Starts the engine's upkeep of a shard that this node writes.</summary>
    public IndexUpkeep Keep(HashIndex index, string name, bool ownsModel) => new(index, new UpkeepOptions
    {
        Threads = Math.Max(1, Environment.ProcessorCount / 2),
        Turn = _trainingTurn,
        OwnsModel = ownsModel,
        Improved = () =>
        {
            index.Save();
            Instruments.Trainings.Add(1);
            log.Trained(name, index.Count, index.Bits);
        },
        Failed = exception =>
        {
            Instruments.TrainingFailures.Add(1);
            log.Failed($"Training {name}", exception.Message);
        },
    });

    public void Dispose() => Instruments.Dispose();
}
