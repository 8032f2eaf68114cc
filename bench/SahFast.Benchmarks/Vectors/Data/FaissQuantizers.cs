namespace SahFast.Benchmarks.Vectors;

/// <summary>Faiss's quantizers of a given code length, as strings of its factory.</summary>
internal static class FaissQuantizers
{
    public const int TrainingRows = 30_000;

    // "np" leaves out polysemous training, which is slow and changes no distance.
    public static string Opq(int dimension, int bits)
    {
        int reduced = Math.Max(128, bits);
        return $"{(dimension > reduced ? $"PCA{reduced}," : "")}OPQ{bits / 8},IVF{CodeQuality.Cells},PQ{bits / 8}np";
    }

    // RaBitQ gives each dimension a whole number of bits, so a shorter code needs fewer dimensions.
    public static string RaBitQ(int dimension, int bits) =>
        $"{(dimension > bits ? $"PCAR{bits}" : "RR")},IVF{CodeQuality.Cells},RaBitQfs{Math.Max(1, bits / dimension)}";
}
