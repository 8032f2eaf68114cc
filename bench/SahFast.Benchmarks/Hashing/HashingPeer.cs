using SahFast.Formats;

namespace SahFast.Benchmarks.Hashing;

/// <summary>What the reports share of bench/peers/hashing_peer.py.</summary>
internal static class HashingPeer
{
    public const string Script = "hashing_peer.py";
    public const int CodeLength = 64;

    // SahFast's defaults. The reports compare the two sides' quality, and so notice if these fall behind.
    public const double Lambda = 0.01;
    public const double Beta = 1;
    public const int Iterations = 10;
    public const int Rounds = 3;

    public static string Describe(this PythonPeer peer) => peer.Call("blas_kernel").Result.GetString()!;

    /// <summary>Gives the peer the rows that its next calls work on.</summary>
    public static void Load(this PythonPeer peer, string path, float[] values, int dimension)
    {
        NpyWriter.Save(path, values, values.Length / dimension, dimension);
        peer.Call("load", path);
    }
}
