using SahFast.Records;

namespace SahFast.Words;

/// <summary>Which fields of an index can be searched by their words, and how those are read. The index keeps its rules.</summary>
public sealed class KeywordRules : IEquatable<KeywordRules>
{
    /// <summary>Of the splitting, the table of characters and the stemmer: only the version that made a word can find it.</summary>
    internal const int Version = 1;

    internal const int MaxFields = 64;

    private readonly string[] _fields;

    /// <summary>Makes rules.</summary>
    /// <param name="fields">Up to 64 fields of text, or of lists of texts. The index need not have them yet.</param>
    /// <param name="language">The stemmer.</param>
    public KeywordRules(IEnumerable<string> fields, Language language = Language.None)
    {
        ArgumentNullException.ThrowIfNull(fields);
        _fields = [.. fields.Distinct().Order(StringComparer.Ordinal)];
        if (_fields.Length > MaxFields || _fields.Any(string.IsNullOrEmpty))
        {
            throw new ArgumentException($"Keywords come from at most {MaxFields} fields, each with a name.");
        }

        if (language is not (Language.None or Language.English))
        {
            throw new ArgumentOutOfRangeException(nameof(language), language, "There is no such language.");
        }

        Fields = _fields.AsReadOnly();
        Language = _fields.Length == 0 ? Language.None : language;
    }

    /// <summary>The rules of an index without keywords.</summary>
    public static KeywordRules None { get; } = new([]);

    /// <summary>The fields, in ordinal order.</summary>
    public IReadOnlyList<string> Fields { get; }

    /// <summary>The stemmer.</summary>
    public Language Language { get; }

    /// <inheritdoc/>
    public bool Equals(KeywordRules? other) => other?.Language == Language && _fields.AsSpan().SequenceEqual(other._fields);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as KeywordRules);

    /// <inheritdoc/>
    public override int GetHashCode() => _fields.Aggregate((int)Language, HashCode.Combine);

    internal static bool Takes(FieldType type) => type is FieldType.Null or FieldType.Text or FieldType.TextList;

    /// <summary>A field's place in <see cref="Fields"/>, or -1.</summary>
    internal int IndexOf(string field) => Array.IndexOf(_fields, field);
}
