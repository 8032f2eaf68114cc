namespace SahFast.Imaging.Duplicates;

/// <summary>A sign that a copy was made from another.</summary>
/// <param name="Fault">What the copy is or has, to follow its name: "is cropped".</param>
/// <param name="Weight">How much it counts.</param>
internal readonly record struct Clue(string Fault, float Weight)
{
    /// <summary>Cannot well come about the other way round.</summary>
    public const float Proof = 6;

    /// <summary>Outweighs a hint, and still leaves no doubt.</summary>
    public const float Strong = 5;

    /// <summary>The lead that leaves no doubt. A clue of this weight against the leader leaves one all the same.</summary>
    public const float Enough = 3;

    public const float Hint = 2;

    public const float Slight = 1;
}
