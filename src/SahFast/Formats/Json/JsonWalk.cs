using System.Text.Json;
using SahFast.Formats.Text;

namespace SahFast.Formats.Json;

/// <summary>Stops at each value of one field. A record that lacks the field is an error, since every later row would move up.</summary>
internal sealed class JsonWalk(JsonTokens tokens, string[] path)
{
    private ulong _repeatingLevels;

    /// <summary>Whether the values came from lists within lists, such as several for each line.</summary>
    public bool Flattened => ulong.PopCount(_repeatingLevels) > 1;

    /// <summary>The member name or number under which the current value stands, where the field is a map.</summary>
    public string? Key { get; private set; }

    /// <summary>
    /// Stops on each plain value, or with <paramref name="vectors"/> on the first of each innermost list, which the caller
    /// then reads to its end.
    /// </summary>
    public IEnumerable<JsonTokens> Values(bool vectors)
    {
        for (long record = 0; tokens.Next(); record++)
        {
            Count(record, level: 0);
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
        JsonTokenType.Null => throw tokens.Error($"{Name} is null"),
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

            Count(element, level);
            foreach (JsonTokens value in Visit(matched, level + 1, vectors))
            {
                yield return value;
            }
        }

        RequireOneOrMore(element, "empty");
    }

    private IEnumerable<JsonTokens> VisitObject(int matched, int level, bool vectors)
    {
        long taken = 0;
        while (tokens.NextInside())
        {
            string name = tokens.Text;
            tokens.Next();
            bool isStep = matched < path.Length && name == path[matched];
            if (!isStep && matched < path.Length && !NumberText.IsDigits(name))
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

        RequireOneOrMore(taken, "missing");
    }

    private void RequireOneOrMore(long count, string otherwise)
    {
        if (count == 0)
        {
            throw tokens.Error($"{Name} is {otherwise}");
        }
    }

    private void Count(long position, int level) => _repeatingLevels |= position > 0 ? 1UL << level : 0;
}
