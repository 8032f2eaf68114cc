namespace SahFast.DataFiles.Parquet;

/// <summary>A column of the schema.</summary>
/// <param name="Name">Its path, joined by dots, without the levels that only spell a list.</param>
/// <param name="Element">Its SchemaElement.</param>
/// <param name="Definition">The definition level of a value that is present.</param>
/// <param name="Repetition">How many lists lie around a value.</param>
internal sealed record Leaf(string Name, ThriftStruct Element, int Definition, int Repetition)
{
    private const int MaxDepth = 32;
    private const long Optional = 1;
    private const long Repeated = 2;

    private enum Physical
    {
        Boolean,
        Int32,
        Int64,
        Int96,
        Float,
        Double,
        Bytes,
        FixedBytes,
    }

    // The older annotation, which writers still put beside the logical type.
    private enum Converted
    {
        List = 3,
        Decimal = 5,
        UInt8 = 11,
        UInt16,
        UInt32,
        UInt64,
        Int8,
        Int16,
        Int32,
        Int64,
    }

    /// <summary>Null for dates, decimals and deeply nested lists, which are not read.</summary>
    public Type? ValueType => (Storage, Annotation) switch
    {
        _ when Repetition > 2 => null,
        (Physical.Boolean, _) => typeof(bool),
        (Physical.Float, _) => typeof(float),
        (Physical.Double, _) => typeof(double),
        (Physical.Int32, Converted.UInt8) => typeof(byte),
        (Physical.Int32, Converted.Int8) => typeof(sbyte),
        (Physical.Int32, Converted.UInt16 or Converted.UInt32) => typeof(uint),
        (Physical.Int32, null or Converted.Int16 or Converted.Int32) => typeof(int),
        (Physical.Int64, Converted.UInt64) => typeof(ulong),
        (Physical.Int64, null or Converted.Int64) when Logical?.Child(8) is null => typeof(long),
        (Physical.Bytes, not Converted.Decimal) when Repetition == 0 => typeof(string),
        (Physical.FixedBytes, _) when Logical?.Child(15) is not null && StoredSize == 2 => typeof(Half),
        _ => IsByteRow ? typeof(byte) : null,
    };

    /// <summary>Whether a value is itself a row of bytes, as a binary code is.</summary>
    public bool IsByteRow => Storage == Physical.FixedBytes && Annotation is null && Logical is null && Repetition == 0 && StoredSize > 0;

    public bool IsBoolean => Storage == Physical.Boolean;

    public bool IsInteger => Storage is Physical.Int32 or Physical.Int64;

    /// <summary>Bytes of a value as it is decoded.</summary>
    public int StoredSize => Storage switch
    {
        Physical.Boolean => 1,
        Physical.Int32 or Physical.Float => 4,
        Physical.FixedBytes => Element.Number(2) is > 0 and <= 1 << 20 and long length ? (int)length : 0,
        _ => 8,
    };

    /// <summary>Bytes of a value as it is handed on. Parquet stores 8-bit integers in 32 bits.</summary>
    public int Size => Storage == Physical.Int32 && Annotation is Converted.Int8 or Converted.UInt8 ? 1 : StoredSize;

    private Physical? Storage => (Physical?)Element.Number(1);

    private Converted? Annotation => (Converted?)Element.Number(6);

    private ThriftStruct? Logical => Element.Child(10);

    /// <summary>The leaves of a schema, which lists its tree depth first.</summary>
    public static List<Leaf> Of(ThriftStruct[] schema)
    {
        Damage.Unless(schema.Length > 0, "it has no schema");
        var rest = new Queue<ThriftStruct>(schema[1..]);
        List<Leaf> leaves = [];
        new Leaf("", schema[0], 0, 0).Collect(rest, leaves, isListLevel: false, depth: 0);
        return leaves;
    }

    private void Collect(Queue<ThriftStruct> rest, List<Leaf> leaves, bool isListLevel, int depth)
    {
        long children = Element.Number(5) ?? 0;
        if (children == 0 && depth > 0)
        {
            leaves.Add(this);
        }

        bool isList = Annotation == Converted.List || Logical?.Child(3) is not null;
        for (long child = 0; child < children; child++)
        {
            Damage.Unless(rest.Count > 0 && depth < MaxDepth, "its schema is not a tree");
            ThriftStruct element = rest.Dequeue();
            long? repetition = element.Number(3);
            string name = isList || (isListLevel && children == 1) ? Name : $"{Name}{(depth > 0 ? "." : "")}{element.Text(4)}";
            var leaf = new Leaf(
                name, element, Definition + (repetition is Optional or Repeated ? 1 : 0), Repetition + (repetition == Repeated ? 1 : 0));
            leaf.Collect(rest, leaves, isList, depth + 1);
        }
    }
}
