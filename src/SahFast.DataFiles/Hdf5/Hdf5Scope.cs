using System.Runtime.InteropServices;
using static SahFast.DataFiles.Hdf5.Libhdf5;

namespace SahFast.DataFiles.Hdf5;

/// <summary>A turn at libhdf5, which is not built for threads everywhere. It closes the ids that it is given when it ends.</summary>
internal sealed class Hdf5Scope : IDisposable
{
    private static readonly Lock Gate = new();
    private static readonly Lazy<bool> IsLoaded = new(Load);

    private readonly Stack<long> _owned = [];

    public Hdf5Scope()
    {
        if (!IsLoaded.Value)
        {
            throw new InvalidDataException("is an HDF5 file, which needs libhdf5 1.10.5 or later; install Debian's package libhdf5-103-1 "
                + "(libhdf5-310 from Debian 13; libhdf5-dev brings it on any release), or hdf5 on other systems");
        }

        Gate.Enter();

        // Each thread would otherwise print the library's own trace of an error.
        _ = H5Eset_auto2(0, 0, 0);
    }

    /// <summary>Passes on the result of a call, of which a negative one is a failure.</summary>
    public static long Check(long result) =>
        result >= 0 ? result : throw new InvalidDataException("is an HDF5 file that is cut short, damaged, or open in a writer");

    public long Own(long id)
    {
        _owned.Push(Check(id));
        return id;
    }

    public void Dispose()
    {
        while (_owned.TryPop(out long id))
        {
            _ = H5Idec_ref(id);
        }

        Gate.Exit();
    }

    private static bool Load()
    {
        string[] versions = [".320", ".310", ".200", ".103", ""];
        IEnumerable<string> names = versions.SelectMany(version => (string[])[$"libhdf5_serial.so{version}", $"libhdf5.so{version}"]);
        foreach (string name in names.Concat(["libhdf5.dylib", "/opt/homebrew/lib/libhdf5.dylib", "hdf5.dll"]))
        {
            if (NativeLibrary.TryLoad(name, out nint library))
            {
                NativeLibrary.SetDllImportResolver(typeof(Libhdf5).Assembly, (wanted, _, _) => wanted == Name ? library : 0);

                // The newest call that is used.
                return NativeLibrary.TryGetExport(library, nameof(H5Dget_num_chunks), out _) && H5open() >= 0;
            }
        }

        return false;
    }
}
