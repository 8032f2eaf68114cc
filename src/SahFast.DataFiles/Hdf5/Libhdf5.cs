using System.Runtime.InteropServices;

namespace SahFast.DataFiles.Hdf5;

/// <summary>The calls of the HDF5 C library, 1.10.5 or later. Each is made inside a <see cref="Hdf5Scope"/>.</summary>
internal static partial class Libhdf5
{
    public const string Name = "hdf5";

    [LibraryImport(Name)]
    public static partial int H5open();

    [LibraryImport(Name)]
    public static partial int H5Eset_auto2(long stack, nint handler, nint data);

    [LibraryImport(Name)]
    public static partial int H5free_memory(nint memory);

    [LibraryImport(Name)]
    public static partial int H5Idec_ref(long id);

    [LibraryImport(Name)]
    public static partial int H5Iget_type(long id);

    [LibraryImport(Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial long H5Fopen(string path, uint flags, long access);

    [LibraryImport(Name)]
    public static partial int H5Gget_info(long group, Span<long> info);

    [LibraryImport(Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint H5Lget_name_by_idx(
        long group, string of, int index, int order, long at, Span<byte> name, nint size, long access);

    [LibraryImport(Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int H5Lget_val(long group, string name, nint value, nint size, long access);

    [LibraryImport(Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial long H5Oopen(long group, string name, long access);

    [LibraryImport(Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int H5Aexists(long owner, string name);

    [LibraryImport(Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial long H5Aopen(long owner, string name, long access);

    [LibraryImport(Name)]
    public static partial long H5Aget_type(long attribute);

    [LibraryImport(Name)]
    public static partial long H5Aget_space(long attribute);

    [LibraryImport(Name)]
    public static partial int H5Aread(long attribute, long type, Span<byte> values);

    [LibraryImport(Name, StringMarshalling = StringMarshalling.Utf8)]
    public static partial long H5Dopen2(long file, string name, long access);

    [LibraryImport(Name)]
    public static partial long H5Dget_type(long dataset);

    [LibraryImport(Name)]
    public static partial long H5Dget_space(long dataset);

    [LibraryImport(Name)]
    public static partial long H5Dget_create_plist(long dataset);

    [LibraryImport(Name)]
    public static partial long H5Dget_access_plist(long dataset);

    [LibraryImport(Name)]
    public static partial ulong H5Dget_storage_size(long dataset);

    [LibraryImport(Name)]
    public static partial int H5Dread(long dataset, long type, long memorySpace, long fileSpace, long transfer, Span<byte> values);

    [LibraryImport(Name)]
    public static partial int H5Pset_chunk_cache(long access, nint slots, nint bytes, double preemption);

    [LibraryImport(Name)]
    public static partial int H5Pget_external_count(long creation);

    [LibraryImport(Name)]
    public static partial int H5Pget_layout(long creation);

    [LibraryImport(Name)]
    public static partial int H5Pget_nfilters(long creation);

    [LibraryImport(Name)]
    public static partial int H5Pget_chunk(long creation, int rank, Span<long> axes);

    [LibraryImport(Name)]
    public static partial int H5Dget_num_chunks(long dataset, long space, out long count);

    [LibraryImport(Name)]
    public static partial int H5Pget_filter2(long creation, int at, nint flags, nint count, nint values, nint size, nint name, nint config);

    [LibraryImport(Name)]
    public static partial int H5Zfilter_avail(int filter);

    [LibraryImport(Name)]
    public static partial int H5Sget_simple_extent_ndims(long space);

    [LibraryImport(Name)]
    public static partial int H5Sget_simple_extent_dims(long space, Span<long> axes, nint limits);

    [LibraryImport(Name)]
    public static partial long H5Sget_simple_extent_npoints(long space);

    [LibraryImport(Name)]
    public static partial long H5Screate_simple(int rank, ReadOnlySpan<long> axes, nint limits);

    [LibraryImport(Name)]
    public static partial int H5Sselect_hyperslab(
        long space, int how, ReadOnlySpan<long> start, nint step, ReadOnlySpan<long> count, nint block);

    [LibraryImport(Name)]
    public static partial int H5Tget_class(long type);

    [LibraryImport(Name)]
    public static partial nint H5Tget_size(long type);

    [LibraryImport(Name)]
    public static partial int H5Tget_sign(long type);

    [LibraryImport(Name)]
    public static partial int H5Tget_order(long type);

    [LibraryImport(Name)]
    public static partial nint H5Tget_ebias(long type);

    [LibraryImport(Name)]
    public static partial int H5Tget_nmembers(long type);

    [LibraryImport(Name)]
    public static partial int H5Tis_variable_str(long type);

    [LibraryImport(Name)]
    public static partial long H5Tcopy(long type);

    [LibraryImport(Name)]
    public static partial int H5Tset_order(long type, int order);
}
