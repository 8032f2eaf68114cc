using System.Runtime.InteropServices;
using SahFast.Records;
using SahFast.Search;
using SahFast.Words;
using static SahFast.Native.IndexExports;
using static SahFast.Native.Pointers;

namespace SahFast.Native;

/// <summary>The functions of sahfast.h for fields, filters and keywords.</summary>
internal static class RecordExports
{
    internal enum PutMode
    {
        Add,
        Upsert,
        UpsertByName,
    }

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_put")]
    public static Status Put(nint index, nint records, PutMode mode, int threads) =>
        Errors.Guard((index, records, mode, threads), static call =>
        {
            HashIndex target = Index(call.index);
            Action<ItemBatch> put = call.mode switch
            {
                PutMode.Add => target.Add,
                PutMode.Upsert => target.Upsert,
                PutMode.UpsertByName => target.UpsertByName,
                _ => throw new ArgumentException($"mode is {call.mode}, which is no SAHFAST_PUT value"),
            };
            put(RecordBatch.Read(call.records) with { Threads = ThreadCount(call.threads) });
        });

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_set_fields")]
    public static Status SetFields(nint index, nint ids, nuint idsLength, nint columns, nuint columnsLength) =>
        Errors.Guard((index, ids, idsLength, columns, columnsLength), static call => Index(call.index).Apply(new IndexChange
        {
            UpdateIds = Array<long>(call.ids, call.idsLength, nameof(ids)),
            UpdateFields = RecordBatch.Columns(call.columns, call.columnsLength, nameof(columns)),
        }));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_filter_parse")]
    public static Status ParseFilter(nint text, nint parameters, nuint length, nint filter) =>
        Errors.Guard((text, parameters, length, filter), static call => Create(call.filter, nameof(filter), () => Filter.Parse(
            Text(call.text, nameof(text)),
            RecordBatch.Columns(call.parameters, call.length, nameof(parameters)).ToDictionary(column => column.Name, OnlyValue))));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_filter_free")]
    public static void FreeFilter(nint filter) => Free(filter);

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_count_where")]
    public static Status Count(nint index, nint where, nint count) => Errors.Guard((index, where, count), static call =>
    {
        using IndexSnapshot snapshot = Index(call.index).Snapshot();
        Deref<long>(call.count, nameof(count)) = Where(call.where) is { } filter ? snapshot.CountWhere(filter) : snapshot.Count;
    });

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_list")]
    public static Status List(nint index, nint where, nint after, nuint limit, nint ids) =>
        Errors.Guard((index, where, after, limit, ids), static call =>
        {
            ref ResultBuffer result = ref ResultBuffer.At(call.ids, nameof(ids));
            using IndexSnapshot snapshot = Index(call.index).Snapshot();
            long? afterId = call.after == 0 ? null : Deref<long>(call.after, nameof(after));
            result.Fill<long>([.. snapshot.Ids(Where(call.where), afterId, (int)Math.Min(call.limit, int.MaxValue))]);
        });

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_remove_where")]
    public static Status Remove(nint index, nint where, nint removed) => Errors.Guard((index, where, removed), static call =>
        TellCount(call.removed, Index(call.index).Apply(new IndexChange { RemoveWhere = Target<Filter>(call.where, nameof(where)) })));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_get_records")]
    public static Status GetRecords(nint index, nint ids, nuint idsLength, nint select, nuint selectLength, nint json) =>
        Errors.Guard((index, ids, idsLength, select, selectLength, json), static call =>
            ResultBuffer.At(call.json, nameof(json)).FillWithJson(writer =>
            {
                using IndexSnapshot snapshot = Index(call.index).Snapshot();
                writer.WriteRecords(snapshot, Array<long>(call.ids, call.idsLength, nameof(ids)).ToArray(), call.select, call.selectLength);
            }));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_get_vectors")]
    public static Status GetVectors(nint index, nint ids, nuint idsLength, nint vectors, nuint vectorsLength) =>
        Errors.Guard((index, ids, idsLength, vectors, vectorsLength), static call =>
        {
            HashIndex source = Index(call.index);
            int dimension = source.KeepsVectors
                ? source.Model!.PooledDimension
                : throw new InvalidOperationException("this index keeps no vectors");
            ReadOnlySpan<long> wanted = Array<long>(call.ids, call.idsLength, nameof(ids));
            Span<float> rows = Rows<float>(call.vectors, call.vectorsLength, wanted.Length, dimension, nameof(vectors));
            using IndexSnapshot snapshot = source.Snapshot();
            for (int row = 0; row < wanted.Length; row++)
            {
                if (!snapshot.TryGetVector(wanted[row], rows.Slice(row * dimension, dimension)))
                {
                    throw new KeyNotFoundException($"No item with a vector has the id {wanted[row]}.");
                }
            }
        });

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_set_keywords")]
    public static Status SetKeywords(nint index, nint fields, nuint length, Language language) =>
        Errors.Guard((index, fields, length, language), static call => Index(call.index).Apply(
            new IndexChange { Keywords = new KeywordRules(Texts(call.fields, call.length, nameof(fields)), call.language) }));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_describe")]
    public static Status Describe(nint index, nint json) => Errors.Guard((index, json), static call =>
        ResultBuffer.At(call.json, nameof(json)).FillWithJson(writer =>
        {
            HashIndex source = Index(call.index);
            SearchDefaults? defaults = source.Defaults;
            using IndexSnapshot snapshot = source.Snapshot();
            writer.WriteNumber("dimension", source.Model?.PooledDimension ?? 0);
            writer.WriteChoice("metric", source.Model?.Metric);
            writer.WriteOptional("recall", defaults?.Recall);
            writer.WriteOptional("measuredRecall", defaults?.MeasuredRecall);
            writer.WriteChoice<IndexPreference>("prefer", defaults is null ? null : source.Prefer);
            writer.WriteTypes(snapshot, snapshot.Fields.Keys);
            writer.WriteTexts("keywords", snapshot.Keywords.Fields);
            writer.WriteChoice<Language>("language", snapshot.Keywords.Language);
        }));

    public static Filter? Where(nint where) => where == 0 ? null : Target<Filter>(where, nameof(where));

    private static FieldValue OnlyValue(FieldColumn parameter) => parameter.Values.Span is [var value]
        ? value
        : throw new ArgumentException($"the parameter {parameter.Name} has {parameter.Values.Length} values, and must have one");
}
