namespace SahFast.Records;

/// <summary>What a <see cref="FieldValue"/> holds, or what all the values of a field hold.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Naming", "CA1720", Justification = "The members name types of values.")]
public enum FieldType
{
    /// <summary>No value. For a field: nothing has shown its type yet.</summary>
    Null,

    /// <summary>Unicode text, ordered by its code points.</summary>
    Text,

    /// <summary>A signed 64-bit integer.</summary>
    Integer,

    /// <summary>A 64-bit floating-point number. A field of this type takes integers too.</summary>
    Real,

    /// <summary>True or false.</summary>
    Boolean,

    /// <summary>A moment, to 100 ns. A field of this type takes ISO 8601 text too.</summary>
    Instant,

    /// <summary>A list of texts.</summary>
    TextList,

    /// <summary>A list of integers.</summary>
    IntegerList,

    /// <summary>Any other value, as JSON. It is stored and returned, and a filter can ask only whether it is null.</summary>
    Json,
}
