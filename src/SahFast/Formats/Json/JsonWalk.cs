using System.Text.Json;
using SahFast.Formats.Text;

namespace SahFast.Formats.Json;

/// <summary>Stops at each value of one field. A record that lacks the field is never passed over, since later rows would move up.</summary>
/// <param name="tokens">The file.</param>
/// <param name="path">The field.</param>
/// <param name="allowsMissing">Whether such a record is a stop too, or else an error.</param>
internal sealed class JsonWalk(JsonTokens tokens, string[] path, bool allowsMissing = false)
{
    private ulong _repeatingLevels;

    /// <summary>Whether the values came from lists within lists, such as several for each line.</summary>
    public bool Flattened => ulong.PopCount(_repeatingLevels) > 1;

    /// <summary>The member name or number under which the current value stands, where the field is a map.</summary>
    public string? Key { get; private set; }

    /// <summary>The place of the current record in its array or file.</summary>
    public long Position { get; private set; }

    /// <summary>Whether the walk has stopped at a null, or at the end of what lacks the field.</summary>
    public bool IsMissing => tokens.Type is JsonTokenType.Null or JsonTokenType.EndArray or JsonTokenType.EndObject;

    /// <summary>
    /// Stops on each plain value, or with <paramref name="vectors"/> on the first of each innermost list, which the caller
    /// then reads to its end.
    /// </summary>
    public IEnumerable<JsonTokens> Values(bool vectors)
    {
        for (long record = 0; tokens.Next(); record++)
        {
            Count(Position = record, level: 0);
            foreach (JsonTokens value in Visit(0, level: 1, vectors))
            {
                yield return value;
            }
        }
    }

    private bool IsAtContainer => tokens.Type is JsonTokenType.StartArray or JsonTokenType.StartObject;

    private string Name => path.Length == 0 ? "the value" : Quote.Of(string.Join('.', path));

    private IEnumerable<JsonTokens> Visit(int matched, int level, bool vectors) => tokens.Type switch
    {
        JsonTokenType.StartArray => VisitArray(matched, level, vectors),
        JsonTokenType.StartObject => VisitObject(matched, level, vectors),
        JsonTokenType.Null => allowsMissing ? [tokens] : throw tokens.Error($"{Name} is null"),
        _ when matched < path.Length => throw tokens.Error($"{Name} is missing"),
        _ => vectors ? throw tokens.Error($"{Name} is {Quote.Of(tokens.Text)}, not a list of numbers") : [tokens],
    };

    private IEnumerable<JsonTokens> VisitArray(int matched, int level, bool vectors)
    {
        long element = 0;
        for (; tokens.NextInside(); element++)
        {
            if (vectors && element == 0 && matched == path.Length && !IsAtContainer)
            {
                yield return tokens;
                yield break;
            }

            Count(Position = element, level);
            foreach (JsonTokens value in Visit(matched, level + 1, vectors))
            {
                yield return value;
            }
        }

        if (element == 0)
        {
            yield return Missing("empty");
        }
    }

    private IEnumerable<JsonTokens> VisitObject(int matched, int level, bool vectors)
    {
        long taken = 0;
        while (tokens.NextInside())
        {
            string name = tokens.Text;
            tokens.Next();
            bool isStep = matched < path.Length && name == path[matched];
            if (!isStep && matched < path.Length && !(NumberText.IsDigits(name) && IsAtContainer))
            {
                tokens.Skip();
                continue;
            }

            Key = isStep ? Key : name;
            Count(taken++, level);
            foreach (JsonTokens value in Visit(isStep ? matched + 1 : matched, level + 1, vectors))
            {
                yield return value;
            }
        }

        if (taken == 0)
        {
            yield return Missing("missing");
        }
    }

    private JsonTokens Missing(string how) => allowsMissing ? tokens : throw tokens.Error($"{Name} is {how}");

    private void Count(long position, int level) => _repeatingLevels |= position > 0 ? 1UL << level : 0;
}
