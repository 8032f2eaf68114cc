namespace SahFast.Hashing;

/// <summary>What a quantizer is trained for.</summary>
internal enum TrainingPurpose
{
    /// <summary>Whatever its user likes.</summary>
    Model,

    /// <summary>An index that measures how far to search.</summary>
    Recall,

    /// <summary>A trial, which need only tell a better design from a worse one.</summary>
    Pilot,
}
