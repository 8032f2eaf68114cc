namespace SahFast.Cli.Inputs;

/// <summary>The vectors of consecutive items, from item <paramref name="First"/> of the input.</summary>
internal readonly record struct Batch(long First, int Count, ReadOnlyMemory<float> Vectors);
