using System.Globalization;
using SahFast.Hashing;

namespace SahFast.Imaging;

/// <summary>An extractor's settings as one line, <c>kind key=value key=value</c>, from which the extractor can be made again.</summary>
internal sealed class FeatureDescription(string text)
{
    /// <summary>The key that says where a network was found. It does not shape the features, so comparisons leave it out.</summary>
    public const string FileKey = "file";

    private readonly string[] _words = text.Split(' ');

    public string Kind => _words[0];

    public string? this[string key] => _words.FirstOrDefault(word => HasKey(word, key)) is { } word
        ? Uri.UnescapeDataString(word[(key.Length + 1)..])
        : null;

    /// <exception cref="InvalidDataException">The model was not trained on photos.</exception>
    public static FeatureDescription Of(HashModel? model) => model is { PoolsSets: true, FeatureSource: { } source }
        ? new FeatureDescription(source)
        : throw new InvalidDataException(model is null
            ? "it holds only codes, and no model to encode a photo with"
            : "its model was trained on arrays, not on photos, so what made its features is not known");

    /// <summary>Writes the settings that are not null.</summary>
    public static string Format(string kind, params (string Key, object? Value)[] settings) =>
        string.Join(' ', settings.Where(setting => setting.Value is not null).Select(Format).Prepend(kind));

    public T Get<T>(string key)
        where T : IParsable<T> => T.TryParse(this[key], CultureInfo.InvariantCulture, out T? value) ? value : throw Unreadable(key);

    public InvalidDataException Unreadable(string key) => new($"the features \"{text}\" have no valid setting \"{key}\"");

    public bool Matches(FeatureDescription other)
    {
        // Models of version 0.1 do not record a network's external weights.
        bool Counts(string word) => !HasKey(word, "weights") || (this["weights"] is not null && other["weights"] is not null);

        return Shaping().Where(Counts).SequenceEqual(other.Shaping().Where(Counts));
    }

    /// <summary>Names the settings in which the features that were <paramref name="given"/> differ from these, a model's.</summary>
    public string Mismatch(FeatureDescription given)
    {
        static string Only(FeatureDescription one, FeatureDescription other) =>
            one.Kind == other.Kind ? string.Join(' ', one.Shaping().Except(other.Shaping()).Prepend(one.Kind)) : one.Kind;

        return $"features mismatch: the model was trained on \"{Only(this, given)}\" features, and these are \"{Only(given, this)}\"";
    }

    private static string Format((string Key, object? Value) setting)
    {
        string value = Convert.ToString(setting.Value, CultureInfo.InvariantCulture)!;
        value = setting.Value is bool or Enum ? value.ToLowerInvariant() : value;
        return $"{setting.Key}={value.Replace("%", "%25", StringComparison.Ordinal).Replace(" ", "%20", StringComparison.Ordinal)}";
    }

    private static bool HasKey(string word, string key) => word.StartsWith(key + "=", StringComparison.Ordinal);

    private IEnumerable<string> Shaping() => _words.Where(word => !HasKey(word, FileKey));
}
