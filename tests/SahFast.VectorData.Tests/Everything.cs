using Microsoft.Extensions.AI;

namespace SahFast.VectorData.Tests;

/// <summary>A record with every type that can be stored.</summary>
public sealed class Everything
{
    [VectorStoreKey] public Guid Key { get; set; }
    [VectorStoreData] public string? Text { get; set; } = "initial";
    [VectorStoreData] public bool Flag { get; set; }
    [VectorStoreData] public char Letter { get; set; }
    [VectorStoreData] public byte U8 { get; set; }
    [VectorStoreData] public sbyte I8 { get; set; }
    [VectorStoreData] public short I16 { get; set; }
    [VectorStoreData] public ushort U16 { get; set; }
    [VectorStoreData] public int I32 { get; set; }
    [VectorStoreData] public uint U32 { get; set; }
    [VectorStoreData] public long I64 { get; set; }
    [VectorStoreData] public ulong U64 { get; set; }
    [VectorStoreData] public float F32 { get; set; }
    [VectorStoreData] public double F64 { get; set; }
    [VectorStoreData] public decimal Money { get; set; }
    [VectorStoreData] public int? Maybe { get; set; }
    [VectorStoreData] public Uri? Link { get; set; }
    [VectorStoreData] public DateTime Time { get; set; }
    [VectorStoreData] public DateTimeOffset Zoned { get; set; }
    [VectorStoreData] public DateOnly Date { get; set; }
    [VectorStoreData] public TimeOnly Clock { get; set; }
    [VectorStoreData] public TimeSpan Span { get; set; }
    [VectorStoreData] public DayOfWeek Day { get; set; }
    [VectorStoreData] public DayOfWeek? MaybeDay { get; set; }
    [VectorStoreData] public byte[]? Blob { get; set; }
    [VectorStoreData] public string?[]? Tags { get; set; }
    [VectorStoreData] public List<int>? Sizes { get; set; }
    [VectorStoreData] public IReadOnlyList<Guid>? Others { get; set; }
    [VectorStoreData] public List<DayOfWeek>? Days { get; set; }
    [VectorStoreData] public DayOfWeek[]? DayArray { get; set; }
    [VectorStoreData] public Dictionary<string, string?>? Pairs { get; set; }
    [VectorStoreData] public int Computed => I32 / 2;
    [VectorStoreVector(3)] public ReadOnlyMemory<float> Memory { get; set; }
    [VectorStoreVector(2, DistanceFunction = DistanceFunction.EuclideanDistance)] public Embedding<float>? Embedding { get; set; }

    /// <summary>The files in Stored hold these.</summary>
    public static Everything[] Examples() =>
    [
        new()
        {
            Key = new Guid("00112233-4455-6677-8899-aabbccddeeff"),
            Text = "é\0😀 and half of one: \uD83D",
            Flag = true,
            Letter = 'ß',
            U8 = 255,
            I8 = -128,
            I16 = -300,
            U16 = 65535,
            I32 = int.MinValue,
            U32 = uint.MaxValue,
            I64 = long.MinValue,
            U64 = ulong.MaxValue,
            F32 = float.NaN,
            F64 = -0.0,
            Money = -1.2300m,
            Maybe = 0,
            Link = new Uri("../a b?c", UriKind.Relative),
            Time = new DateTime(630_000_000_000_000_001, DateTimeKind.Utc),
            Zoned = new DateTimeOffset(630_000_000_000_000_001, TimeSpan.FromMinutes(-210)),
            Date = DateOnly.MaxValue,
            Clock = TimeOnly.MaxValue,
            Span = TimeSpan.MinValue,
            Day = (DayOfWeek)99,
            MaybeDay = DayOfWeek.Sunday,
            Blob = [0, 255],
            Tags = ["", null, "x"],
            Sizes = [3, -1],
            Others = [Guid.AllBitsSet],
            Days = [DayOfWeek.Friday],
            DayArray = [DayOfWeek.Monday],
            Pairs = new() { [""] = null, ["a"] = "b" },
            Memory = new[] { 1e30f, float.Epsilon, -0.1f },
            Embedding = new Embedding<float>(new[] { 1 / 3f, 12345.678f }),
        },
        new() { Key = Guid.AllBitsSet, Text = null },
        new()
        {
            Key = new Guid(1, 0, 0, new byte[8]),
            Text = "",
            Blob = [],
            Tags = [],
            Sizes = [],
            Pairs = [],
            Memory = new[] { 0f, 1, 0 },
        },
    ];

    /// <summary>Shows what Equals overlooks, such as a decimal's scale, a zero's sign and a time's zone.</summary>
    public string Describe() =>
        string.Join('\n', GetType().GetProperties().Select(property => $"{property.Name} = {Describe(property.GetValue(this))}"));

    private static string Describe(object? value) => value switch
    {
        null => "null",
        string text => $"'{string.Join(' ', text.Select(letter => (int)letter))}'",
        DateTime or DateTimeOffset or TimeOnly => $"{value:O}",
        ReadOnlyMemory<float> memory => Describe(memory.ToArray()),
        Embedding<float> embedding => Describe(embedding.Vector),
        System.Collections.IEnumerable list => $"[{string.Join(", ", list.Cast<object?>().Select(Describe))}]",
        _ => $"{value}",
    };
}
