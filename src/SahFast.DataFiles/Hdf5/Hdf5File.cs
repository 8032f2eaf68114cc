using System.Text;
using SahFast.Formats;
using static SahFast.DataFiles.Hdf5.Hdf5Scope;
using static SahFast.DataFiles.Hdf5.Libhdf5;

namespace SahFast.DataFiles.Hdf5;

/// <summary>The data sets of an HDF5 file, by their paths. Soft and external links are not followed.</summary>
internal sealed class Hdf5File : DataFile
{
    private const int MaxObjects = 10_000;
    private const int MaxDepth = 8;
    private const int GroupKind = 2;
    private const int DataSetKind = 5;

    private readonly List<Hdf5Column> _columns = [];
    private long _file;
    private int _objects;

    public Hdf5File(string path)
    {
        using var scope = new Hdf5Scope();
        _file = Check(H5Fopen(path, flags: 0, access: 0));
        try
        {
            Collect(_file, "", 0);
            Distance = ReadAttribute("distance", scope);
        }
        catch
        {
            scope.Own(_file);
            throw;
        }
    }

    public override IReadOnlyList<DataColumn> Columns => _columns;

    public override string? Distance { get; }

    internal override bool Preallocates => true;

    internal override bool HasArraysOfTheirOwn => true;

    protected override void Dispose(bool disposing)
    {
        if (Interlocked.Exchange(ref _file, 0) is not 0 and long file)
        {
            using var scope = new Hdf5Scope();
            scope.Own(file);
            _columns.ForEach(column => column.Close(scope));
        }

        base.Dispose(disposing);
    }

    private void Collect(long group, string prefix, int depth)
    {
        // H5G_info_t, whose second field counts the links.
        Span<long> info = stackalloc long[8];
        Check(H5Gget_info(group, info));
        var buffer = new byte[1024];
        for (long link = 0; link < info[1]; link++)
        {
            if (++_objects > MaxObjects)
            {
                throw new InvalidDataException($"holds over {MaxObjects} HDF5 objects; stack the vectors into one N×D data set");
            }

            long length = Check(H5Lget_name_by_idx(group, ".", index: 0, order: 0, link, buffer, buffer.Length, access: 0));
            string name = Encoding.UTF8.GetString(buffer, 0, (int)Math.Min(length, buffer.Length - 1));

            // Only a soft or external link has a value.
            if (H5Lget_val(group, name, 0, 0, 0) >= 0)
            {
                continue;
            }

            using var scope = new Hdf5Scope();
            long member = scope.Own(H5Oopen(group, name, 0));
            if (H5Iget_type(member) == DataSetKind)
            {
                _columns.Add(new Hdf5Column(_file, prefix + name, member));
            }
            else if (H5Iget_type(member) == GroupKind && depth < MaxDepth)
            {
                Collect(member, $"{prefix}{name}/", depth + 1);
            }
        }
    }

    private string? ReadAttribute(string name, Hdf5Scope scope)
    {
        if (Check(H5Aexists(_file, name)) == 0)
        {
            return null;
        }

        long attribute = scope.Own(H5Aopen(_file, name, 0));
        long type = scope.Own(H5Aget_type(attribute));
        return Hdf5Types.Of(type) == typeof(string) && H5Sget_simple_extent_npoints(scope.Own(H5Aget_space(attribute))) == 1
            ? Hdf5Types.ReadText(type, 1, buffer => Check(H5Aread(attribute, type, buffer)))[0]
            : null;
    }
}
