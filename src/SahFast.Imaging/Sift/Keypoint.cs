namespace SahFast.Imaging.Sift;

/// <summary>A detection before its shape is known. Sorts strongest first.</summary>
internal readonly record struct Keypoint(float X, float Y, float Scale, float Strength) : IComparable<Keypoint>
{
    public int CompareTo(Keypoint other) => other.Strength.CompareTo(Strength);
}
