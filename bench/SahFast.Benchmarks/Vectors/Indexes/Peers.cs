namespace SahFast.Benchmarks.Vectors;

/// <summary>The indexes that the peers enter for a set.</summary>
internal static class Peers
{
    public const string Omission = "USearch is not measured on SIFT, to save the minutes of a second graph of a million items.";

    public static StoredIndex[] Of(VectorSet set) =>
    [
        .. FactoryStrings(set.Name).Select(kind => new FaissIndex(set, kind)),
        new HnswlibIndex(set),
        .. set.Name == VectorSets.Sift ? [] : new[] { new USearchIndex(set) },
    ];

    // Pixels and SIFT's bins are bytes, which SQ8_direct keeps exactly.
    private static string[] FactoryStrings(string set) => set switch
    {
        VectorSets.Wordnet =>
        [
            "PCAR384,IVF512,PQ192x4fs,Refine(SQfp16)",
            "IVF512,PQ192x4fs,Refine(SQfp16)",
            "IVF512,PQ192x4fs,Refine(SQ8)",
            "IVF512,PQ192x4fs_64,Refine(SQfp16)",
            "IVF512,PQ384x4fs,Refine(SQfp16)",
            "IVF1024,PQ192x4fs,Refine(SQfp16)",
            "PCAR256,IVF512,PQ128x4fs,Refine(SQfp16)",
            "RR,IVF512,RaBitQfs,Refine(SQfp16)",
        ],
        VectorSets.Fashion =>
        [
            "PCAR128,IVF256,PQ64x4fs,Refine(SQfp16)",
            "PCAR128,IVF256,PQ64x4fs,Refine(SQ8_direct)",
            "PCAR128,IVF256,PQ128x4fs,Refine(SQ8_direct)",
            "PCAR96,IVF256,PQ96x4fs,Refine(SQ8_direct)",
            "PCAR96,IVF128,PQ96x4fs,Refine(SQ8_direct)",
            "PCAR64,IVF256,PQ64x4fs,Refine(SQ8_direct)",
            "PCAR128,IVF256,PQ64x4fsr,Refine(SQ8_direct)",
            "PCAR256,IVF256,RaBitQfs,Refine(SQ8_direct)",
        ],
        _ =>
        [
            "IVF2048,PQ64x4fs,Refine(SQfp16)",
            "IVF2048,PQ64x4fs,Refine(SQ8_direct)",
            "IVF1024,PQ64x4fs,Refine(SQ8_direct)",
            "IVF1024,PQ128x4fs,Refine(SQ8_direct)",
            "RR,IVF1024,RaBitQfs,Refine(SQ8_direct)",
        ],
    };
}
