using System.Numerics;

namespace SahFast.Benchmarks.Vectors;

/// <summary>The indexes that the peers enter for a set.</summary>
internal static class Peers
{
    private const string Graph = "degree 32, ef 200";

    private static readonly PeerLibrary SymphonyQG = new("SymphonyQG"), Glass = new("Glass"), RaBitQ = new("RaBitQ");
    private static readonly PeerLibrary[] Libraries = [SymphonyQG, Glass, RaBitQ];

    // Glass walks its graph on codes of 8 or 4 bits, and rescores so many times the hits from float16.
    private static readonly string[] GlassCodes = ["SQ8U, refine 1.5", "SQ4U, refine 1.5", "SQ4U, refine 3"];

    public static StoredIndex[] Of(VectorSet set) => [.. All(set).Where(Runs)];

    /// <summary>The builds that run.</summary>
    public static string Describe() => string.Join(
        "; ", Libraries.Where(library => library.IsNamed).Select(library => library.Describe()).Distinct().Prepend(Faiss.Describe()));

    /// <summary>A sentence that names the engines that do not run on a set, or nothing.</summary>
    public static string Omission(VectorSet set) =>
        All(set).Where(index => !Runs(index)).Select(index => index.Engine).Distinct().ToArray() is { Length: > 0 } engines
            ? $"Not run on this set: {string.Join(", ", engines)}."
            : "";

    private static bool Runs(StoredIndex index) =>
        !Libraries.Any(library => library.Engine == index.Engine && !library.IsNamed)
        && !(Environment.GetEnvironmentVariable("SKIP_PEERS") ?? "").Split(',')
            .Any(skipped => skipped == index.Engine || skipped == $"{index.Set.Name}/{index.Engine}");

    private static StoredIndex[] All(VectorSet set) =>
    [
        .. FactoryStrings(set).Select(kind => new FaissIndex(set, kind)),
        new LibraryIndex(set, SymphonyQG, Graph, "ef"),
        .. GlassCodes.Select(codes => new LibraryIndex(set, Glass, $"{Graph}, {codes}", "ef")),
        new LibraryIndex(set, RaBitQ, $"{CellsFor(set)} cells, 7 bits", "nprobe"),
        new HnswlibIndex(set),
        new USearchIndex(set),
    ];

    private static int CellsFor(VectorSet set) =>
        set.Name == VectorSets.Fashion ? 128 : (int)BitOperations.RoundUpToPowerOf2((uint)Math.Sqrt(set.Count));

    // On the first three sets, none of five to eight strings beat these by more than a tenth.
    // SQ8_direct keeps pixels and SIFT's bins exactly.
    private static string[] FactoryStrings(VectorSet set) => set.Name switch
    {
        VectorSets.Wordnet => ["PCAR256,IVF512,PQ128x4fs,Refine(SQfp16)"],
        VectorSets.Fashion => ["PCAR128,IVF256,PQ128x4fs,Refine(SQ8_direct)", "PCAR96,IVF256,PQ96x4fs,Refine(SQ8_direct)"],
        VectorSets.Sift => ["IVF1024,PQ64x4fs,Refine(SQ8_direct)"],
        _ =>
        [
            $"IVF{CellsFor(set)},PQ{set.Dimension / 2}x4fs,Refine(SQfp16)",
            $"PCAR{set.Dimension / 2},IVF{CellsFor(set)},PQ{set.Dimension / 4}x4fs,Refine(SQfp16)",
        ],
    };
}
