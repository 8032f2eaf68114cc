using System.Runtime.InteropServices;
using System.Text;

namespace SahFast.Benchmarks.Vectors;

/// <summary>
/// A peer that has no C interface, behind a shared library that an environment variable names. The library exports these functions,
/// which all work on the calling thread. Texts are UTF-8, vectors are rows, and <c>dot</c> is 0 for the Euclidean distance.
/// <code>
/// const char* peer_describe(void);    // the version and the compiler's flags
/// int     peer_build(const char* kind, const float* items, int64_t count, int dimension, int dot, const char* path);    // 0 on success
/// void*   peer_open(const char* kind, const float* items, int64_t count, int dimension, int dot, const char* path);     // or null
/// int64_t peer_bytes(void* index);    // all that a search needs
/// void    peer_search(void* index, const float* queries, int count, int k, int breadth, int shortlist, int64_t* rows);
/// void    peer_close(void* index);
/// </code>
/// <see cref="Peers"/> lists the kinds. The breadth is a graph's ef, or the cells to probe.
/// </summary>
internal sealed unsafe class PeerLibrary(string engine)
{
    private nint _library;

    public string Engine => engine;

    public string Variable => $"{engine.ToUpperInvariant()}_LIBRARY";

    public bool IsNamed => !string.IsNullOrEmpty(Environment.GetEnvironmentVariable(Variable));

    public string Describe() => Marshal.PtrToStringUTF8(((delegate* unmanaged<nint>)Export("peer_describe"))())!;

    public void Build(string kind, VectorSet set, string path) =>
        BenchmarkException.ThrowUnless((int)Call("peer_build", kind, set, path) == 0, $"{engine} could not build {kind}.");

    public nint Open(string kind, VectorSet set, string path) => Call("peer_open", kind, set, path) is not 0 and var index
        ? index
        : throw new BenchmarkException($"{engine} could not open {path}.");

    public long Bytes(nint index) => ((delegate* unmanaged<nint, long>)Export("peer_bytes"))(index);

    public void Close(nint index) => ((delegate* unmanaged<nint, void>)Export("peer_close"))(index);

    public nint Export(string name)
    {
        _library = _library != 0 ? _library : NativeLibrary.Load(Environment.GetEnvironmentVariable(Variable)!);
        return NativeLibrary.GetExport(_library, name);
    }

    private nint Call(string name, string kind, VectorSet set, string path)
    {
        var function = (delegate* unmanaged<byte*, float*, long, int, int, byte*, nint>)Export(name);
        fixed (byte* kindText = Encoding.UTF8.GetBytes($"{kind}\0"), pathText = Encoding.UTF8.GetBytes($"{path}\0"))
        fixed (float* items = set.Items)
        {
            return function(kindText, items, set.Count, set.Dimension, 0, pathText);
        }
    }
}
