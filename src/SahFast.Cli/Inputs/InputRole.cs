namespace SahFast.Cli.Inputs;

/// <summary>What an input is for, which picks the array of an ann-benchmarks file.</summary>
internal enum InputRole
{
    Items,

    /// <summary>Items that are to be pooled, so that two axes are one set.</summary>
    Sets,
    Queries,
    Neighbours,
}
