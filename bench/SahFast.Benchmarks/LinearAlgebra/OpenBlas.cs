using System.Runtime.InteropServices;
using SahFast.LinearAlgebra;

namespace SahFast.Benchmarks.LinearAlgebra;

/// <summary>
/// OpenBLAS and its LAPACK. LAPACK is called column-major, with no copy, on whole symmetric matrices; it may work on either triangle.
/// </summary>
internal static unsafe class OpenBlas
{
    private const int RowMajor = 101;
    private const int Lower = 122;
    private static readonly nint Library = NativeLibrary.TryLoad("libopenblas.so.0", out nint handle) ? handle : 0;

    /// <summary>The version and kernel. An OpenBLAS that does not know the processor falls back on slow kernels, and is refused.</summary>
    public static string Describe()
    {
        string Text(string function) => Marshal.PtrToStringAnsi(((delegate* unmanaged<nint>)Find(function))())!;
        string kernel = Text("openblas_get_corename");
        KernelTier tier = kernel.ToUpperInvariant() switch
        {
            "SKYLAKEX" or "COOPERLAKE" or "SAPPHIRERAPIDS" => KernelTier.Avx512,
            "HASWELL" or "ZEN" => KernelTier.Avx2,
            _ => KernelTier.Vector128,
        };
        BenchmarkException.ThrowUnless(
            tier >= Kernels.Tier,
            $"OpenBLAS chose its {kernel} kernel, which is below the {Kernels.Tier} tier. " +
            $"Set OPENBLAS_CORETYPE to {(Kernels.Tier == KernelTier.Avx512 ? "SkylakeX" : "Haswell")}.");
        return $"{string.Join(' ', Text("openblas_get_config").Split(' ')[..2])} on its {kernel} kernel";
    }

    public static void UseThreads(int count) => ((delegate* unmanaged<int, void>)Find("openblas_set_num_threads"))(count);

    public static void Gemm(Matrix<float> a, Op opA, Matrix<float> b, Op opB, Matrix<float> c)
    {
        var sgemm = (delegate* unmanaged<int, int, int, int, int, int, float, float*, int, float*, int, float, float*, int, void>)Find(
            "cblas_sgemm");
        fixed (float* left = a.Data, right = b.Data, product = c.Data)
        {
            sgemm(RowMajor, Code(opA), Code(opB), c.Rows, c.Columns, Depth(a, opA), 1, left, a.Columns, right, b.Columns, 0, product,
                c.Columns);
        }
    }

    public static void Syrk(Matrix<float> a, Op op, Matrix<float> c)
    {
        var ssyrk = (delegate* unmanaged<int, int, int, int, int, float, float*, int, float, float*, int, void>)Find("cblas_ssyrk");
        fixed (float* factor = a.Data, product = c.Data)
        {
            ssyrk(RowMajor, Lower, Code(op), c.Rows, Depth(a, op), 1, factor, a.Columns, 0, product, c.Columns);
        }
    }

    public static void Cholesky<T>(Matrix<T> a, char triangle)
        where T : unmanaged
    {
        var potrf = (delegate* unmanaged<byte*, int*, void*, int*, int*, nint, void>)Find<T>("potrf_");
        (byte side, int order, int status) = ((byte)triangle, a.Rows, 0);
        fixed (T* matrix = a.Data)
        {
            potrf(&side, &order, matrix, &order, &status, 1);
        }

        BenchmarkException.ThrowUnless(status == 0, $"potrf returned {status}.");
    }

    /// <summary>The divide-and-conquer driver, syevd: all eigenvectors, in place, and the values ascending.</summary>
    public static void Eigen<T>(Matrix<T> a, char triangle, T[] values, T[] work)
        where T : unmanaged
    {
        var syevd =
            (delegate* unmanaged<byte*, byte*, int*, void*, int*, void*, void*, int*, int*, int*, int*, nint, nint, void>)Find<T>("syevd_");
        (byte job, byte side, int order, int status) = ((byte)'V', (byte)triangle, a.Rows, 0);
        (int workLength, int indexLength) = (work.Length, 3 + (5 * order));
        int* indices = stackalloc int[indexLength];
        fixed (T* matrix = a.Data, output = values, scratch = work)
        {
            syevd(&job, &side, &order, matrix, &order, output, scratch, &workLength, indices, &indexLength, &status, 1, 1);
        }

        BenchmarkException.ThrowUnless(status == 0, $"syevd returned {status}.");
    }

    private static int Code(Op op) => op == Op.None ? 111 : 112;

    private static int Depth(Matrix<float> a, Op op) => op == Op.None ? a.Columns : a.Rows;

    private static nint Find<T>(string routine) => Find((typeof(T) == typeof(float) ? "s" : "d") + routine);

    private static nint Find(string function) =>
        Library != 0 ? NativeLibrary.GetExport(Library, function)
            : throw new BenchmarkException("OpenBLAS is missing: run bench/install-peers.");
}
