using System.Runtime.InteropServices;
using static SahFast.Native.IndexExports;
using static SahFast.Native.Pointers;

namespace SahFast.Native;

/// <summary>The functions of sahfast.h that take names as keys.</summary>
internal static class NameExports
{
    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_find_name")]
    public static Status Find(nint index, nint name, nint id, nint found) => Errors.Guard((index, name, id, found), static call =>
    {
        bool isThere = Index(call.index).TryGetId(Text(call.name, nameof(name)), out Deref<long>(call.id, nameof(id)));
        Deref<int>(call.found, nameof(found)) = isThere ? 1 : 0;
    });

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_upsert_by_name")]
    public static Status Upsert(nint index, nint items) => Errors.Guard((index, items), static call =>
        Index(call.index).UpsertByName(Deref<Items>(call.items, nameof(items)).ToBatch()));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_remove_by_name")]
    public static Status Remove(nint index, nint names, nuint length, nint removed) =>
        Errors.Guard((index, names, length, removed), static call =>
            TellCount(call.removed, Index(call.index).RemoveByName(Texts(call.names, call.length, nameof(names)))));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_searcher_set_allowed_names")]
    public static Status SetAllowed(nint searcher, nint names, nuint length) => Errors.Guard((searcher, names, length), static call =>
    {
        NativeSearcher target = Target<NativeSearcher>(call.searcher, nameof(searcher));
        target.Allowed = call is { names: 0, length: 0 } ? null : target.Index.IdsOf(Texts(call.names, call.length, nameof(names)));
    });
}
