namespace SahFast;

/// <summary>What makes two vectors near. Under each, a smaller distance is nearer.</summary>
public enum Metric
{
    /// <summary>The length of their difference.</summary>
    Euclidean,

    /// <summary>1 − the cosine of their angle. A zero vector has no angle, and is refused.</summary>
    Cosine,

    /// <summary>Their negated dot product.</summary>
    Dot,
}
