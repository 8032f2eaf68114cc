using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using SahFast.Benchmarks.LinearAlgebra;

namespace SahFast.Benchmarks.Vectors;

/// <summary>An index of Faiss, through its C interface, on one thread.</summary>
internal sealed partial class Faiss : IDisposable
{
    private const string Library = NativePeers.Faiss;
    private const int InnerProduct = 0;
    private const int Euclidean = 1;

    // Above the length of any one query, and below that of any batch.
    private const int ValuesWorthBlas = 4096;

    private readonly nint _index;

    private Faiss(nint index) => _index = index;

    public static Faiss Create(int dimension, string factoryString, bool byProducts = false)
    {
        Prepare();
        Check(Factory(out nint index, dimension, factoryString, byProducts ? InnerProduct : Euclidean));
        return new Faiss(index);
    }

    public static Faiss Load(string path)
    {
        Prepare();
        Check(Read(path, 0, out nint index));
        return new Faiss(index);
    }

    public static string Describe()
    {
        Prepare();
        return $"Faiss {Marshal.PtrToStringUTF8(Version())}, built for this processor, with {OpenBlas.Describe()}";
    }

    public void Train(ReadOnlySpan<float> vectors) => Check(Train(_index, vectors.Length / Dimension(_index), vectors));

    public void Add(ReadOnlySpan<float> vectors) => Check(Add(_index, vectors.Length / Dimension(_index), vectors));

    public void Save(string path) => Check(Write(_index, path));

    public void Set(string parameter, double value)
    {
        Check(NewParameters(out nint parameters));
        Check(SetParameter(parameters, _index, parameter, value));
        FreeParameters(parameters);
    }

    public void Search(int count, ReadOnlySpan<float> queries, int k, Span<float> distances, Span<long> ids) =>
        Check(Search(_index, count, queries, k, distances, ids));

    /// <summary>One query, with Faiss's <c>SearchParameters</c>.</summary>
    public void Search(ReadOnlySpan<float> query, int k, nint parameters, Span<float> distances, Span<long> ids) =>
        Check(Search(_index, 1, query, k, parameters, distances, ids));

    public void Dispose() => Free(_index);

    private static void Prepare()
    {
        UseThreads(1);
        UseBlasFrom(ValuesWorthBlas);
        OpenBlas.UseThreads(1);
        string blas = OpenBlas.Describe();
        string[] wideKernels = ["SkylakeX", "Cooperlake", "SapphireRapids"];
        BenchmarkException.ThrowUnless(
            !Avx512F.IsSupported || wideKernels.Any(kernel => blas.Contains(kernel, StringComparison.OrdinalIgnoreCase)),
            $"Faiss would run {blas}, which has no AVX-512. Set OPENBLAS_CORETYPE to SkylakeX.");
    }

    private static void Check(int status)
    {
        if (status != 0)
        {
            throw new BenchmarkException($"Faiss failed: {Marshal.PtrToStringUTF8(LastError())}");
        }
    }

    [LibraryImport(Library, EntryPoint = "omp_set_num_threads")]
    private static partial void UseThreads(int count);

    [LibraryImport(Library, EntryPoint = "faiss_set_distance_compute_blas_threshold")]
    private static partial void UseBlasFrom(int values);

    [LibraryImport(Library, EntryPoint = "faiss_get_version")]
    private static partial nint Version();

    [LibraryImport(Library, EntryPoint = "faiss_get_last_error")]
    private static partial nint LastError();

    [LibraryImport(Library, EntryPoint = "faiss_index_factory", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Factory(out nint index, int dimension, string description, int metric);

    [LibraryImport(Library, EntryPoint = "faiss_read_index_fname", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Read(string path, int flags, out nint index);

    [LibraryImport(Library, EntryPoint = "faiss_write_index_fname", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Write(nint index, string path);

    [LibraryImport(Library, EntryPoint = "faiss_Index_d")]
    private static partial int Dimension(nint index);

    [LibraryImport(Library, EntryPoint = "faiss_Index_train")]
    private static partial int Train(nint index, long count, ReadOnlySpan<float> vectors);

    [LibraryImport(Library, EntryPoint = "faiss_Index_add")]
    private static partial int Add(nint index, long count, ReadOnlySpan<float> vectors);

    [LibraryImport(Library, EntryPoint = "faiss_Index_search")]
    private static partial int Search(nint index, long count, ReadOnlySpan<float> queries, long k, Span<float> distances, Span<long> ids);

    [LibraryImport(Library, EntryPoint = "faiss_Index_search_with_params")]
    private static partial int Search(
        nint index, long count, ReadOnlySpan<float> queries, long k, nint parameters, Span<float> distances, Span<long> ids);

    [LibraryImport(Library, EntryPoint = "faiss_Index_free")]
    private static partial void Free(nint index);

    [LibraryImport(Library, EntryPoint = "faiss_ParameterSpace_new")]
    private static partial int NewParameters(out nint parameters);

    [LibraryImport(Library, EntryPoint = "faiss_ParameterSpace_set_index_parameter", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetParameter(nint parameters, nint index, string name, double value);

    [LibraryImport(Library, EntryPoint = "faiss_ParameterSpace_free")]
    private static partial void FreeParameters(nint parameters);
}
