using System.Runtime.InteropServices;
using System.Text;
using SahFast.Search;
using static SahFast.Native.Pointers;

namespace SahFast.Native;

/// <summary>The index functions of sahfast.h, which documents them.</summary>
internal static class IndexExports
{
    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_create")]
    public static Status CreateForCodes(int bits, nint index) => Errors.Guard((bits, index), static call =>
        CreateIndex(call.index, () => new HashIndex(call.bits)));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_create_for_model")]
    public static Status CreateForModel(nint model, int keepVectors, nint index) => Errors.Guard((model, keepVectors, index), static call =>
        CreateIndex(call.index, () => new HashIndex(ModelExports.Model(call.model), call.keepVectors != 0)));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_open")]
    public static Status Open(nint path, int writable, nint index) => Errors.Guard((path, writable, index), static call =>
        CreateIndex(call.index, () =>
        {
            string file = Text(call.path, nameof(path));
            return call.writable != 0 ? HashIndex.OpenForWriting(file) : HashIndex.Open(file);
        }));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_free")]
    public static void FreeIndex(nint index) => Free(index);

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_close")]
    public static Status Close(nint index) => Errors.Guard(index, static handle => Target<NativeIndex>(handle, nameof(index)).Dispose());

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_refresh")]
    public static Status Refresh(nint index, nint changed) => Errors.Guard((index, changed), static call =>
        Deref<int>(call.changed, nameof(changed)) = Index(call.index).Refresh() ? 1 : 0);

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_get_info")]
    public static Status GetInfo(nint index, nint info) => Errors.Guard((index, info), static call =>
    {
        HashIndex source = Index(call.index);
        Deref<IndexInfo>(call.info, nameof(info)) =
            new IndexInfo(source.Count, source.Bits, source.CodeBytes, source.Model is null ? 0 : 1, source.KeepsVectors ? 1 : 0);
    });

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_get_model")]
    public static Status GetModel(nint index, nint model) => Errors.Guard((index, model), static call => Create(
        call.model, nameof(model), () => Index(call.index).Model ?? throw new InvalidOperationException("this index has no model")));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_get_name")]
    public static Status GetName(nint index, long id, nint name, nuint capacity, nint size) =>
        Errors.Guard((index, id, name, capacity, size), static call =>
        {
            Span<byte> destination = Array<byte>(call.name, Math.Min(call.capacity, int.MaxValue), nameof(name));
            byte[] text = Index(call.index).GetName(call.id) is { } found ? Encoding.UTF8.GetBytes(found + '\0') : [];
            Deref<nuint>(call.size, nameof(size)) = (nuint)text.Length;
            text.AsSpan().TryCopyTo(destination);
        });

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_add")]
    public static Status Add(nint index, nint items) => Errors.Guard((index, items), static call =>
        Index(call.index).Add(Deref<Items>(call.items, nameof(items)).ToBatch()));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_upsert")]
    public static Status Upsert(nint index, nint items) => Errors.Guard((index, items), static call =>
        Index(call.index).Upsert(Deref<Items>(call.items, nameof(items)).ToBatch()));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_remove")]
    public static Status Remove(nint index, nint ids, nuint idsLength, nint removed) =>
        Errors.Guard((index, ids, idsLength, removed), static call =>
            TellCount(call.removed, Index(call.index).Remove(Array<long>(call.ids, call.idsLength, nameof(ids)))));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_compact")]
    public static Status Compact(nint index) => Errors.Guard(index, static handle => Index(handle).Compact(CallMonitor.Cancellation));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_save")]
    public static Status Save(nint index, nint path) => Errors.Guard((index, path), static call =>
    {
        if (call.path == 0)
        {
            Index(call.index).Save();
        }
        else
        {
            Index(call.index).Save(Text(call.path, nameof(path)));
        }
    });

    public static HashIndex Index(nint index) => Target<NativeIndex>(index, nameof(index)).Engine;

    public static void CreateIndex(nint index, Func<HashIndex> make) => Create(index, nameof(index), () => new NativeIndex(make()));

    /// <summary>For a caller that may not want to know.</summary>
    public static void TellCount(nint destination, long count)
    {
        if (destination != 0)
        {
            Deref<nuint>(destination, nameof(destination)) = (nuint)count;
        }
    }

    private readonly record struct IndexInfo(long Count, int Bits, int CodeBytes, int HasModel, int KeepsVectors);

    internal readonly record struct Items(
        nint Codes, nuint CodesLength, nint Vectors, nuint VectorsLength, nint Ids, nuint IdsLength, nint Names, nuint NamesLength)
    {
        public ItemBatch ToBatch() => new()
        {
            Codes = Array<byte>(Codes, CodesLength, "codes"),
            Vectors = Array<float>(Vectors, VectorsLength, "vectors"),
            Ids = Array<long>(Ids, IdsLength, "ids"),
            Names = Array<nint>(Names, NamesLength, "names").ToArray()
                .Select((name, row) => name == 0 ? null : Text(name, $"names[{row}]")).ToArray(),
        };
    }
}
