namespace SahFast.LinearAlgebra;

/// <summary>How a product reads one of its factors.</summary>
internal enum Op
{
    None,
    Transpose,
}
