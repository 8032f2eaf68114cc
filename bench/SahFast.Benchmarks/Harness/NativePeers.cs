using System.Runtime.InteropServices;

namespace SahFast.Benchmarks.Harness;

/// <summary>Lets <c>[LibraryImport("NAME")]</c> find the library that bench/install-peers built from bench/peers/NAME.c or .cpp.</summary>
internal static class NativePeers
{
    /// <summary>The name that stands for the library in FAISS_LIBRARY.</summary>
    public const string Faiss = "faiss_c";

    public static void Register() => NativeLibrary.SetDllImportResolver(typeof(NativePeers).Assembly, (name, _, _) =>
    {
        if (name == Faiss)
        {
            return LoadFaiss();
        }

        if (!Directory.EnumerateFiles(Path.Combine(Repository.Root, "bench", "peers"), $"{Path.GetFileName(name)}.c*").Any())
        {
            return 0;
        }

        string library = Path.Combine(Repository.Root, "artifacts", "peers", $"lib{name}.so");
        BenchmarkException.ThrowUnless(File.Exists(library), $"The peer {name} is not built: run bench/install-peers.");
        return NativeLibrary.Load(library);
    });

    private static nint LoadFaiss()
    {
        string? library = Environment.GetEnvironmentVariable("FAISS_LIBRARY");
        BenchmarkException.ThrowUnless(
            File.Exists(library),
            "Faiss is missing: set FAISS_LIBRARY to the shared library of its C interface, such as libfaiss_c_avx512.so, " +
            "from version 1.15 or later built for this processor. Debian's is a generic build, and would be timed unfairly.");
        return NativeLibrary.Load(library!);
    }
}
