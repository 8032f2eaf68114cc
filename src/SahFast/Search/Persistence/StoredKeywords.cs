using SahFast.Search.Segments.Postings;
using SahFast.Words;

namespace SahFast.Search.Persistence;

/// <summary>The rules of keywords and a segment's postings in a manifest.</summary>
internal static class StoredKeywords
{
    public static void Write(ManifestOutput output, KeywordRules rules)
    {
        output.Write(rules.Fields.Count);
        foreach (string name in rules.Fields)
        {
            output.Write(name);
        }

        if (rules.Fields.Count > 0)
        {
            output.Write(KeywordRules.Version);
            output.Write((int)rules.Language);
        }
    }

    public static KeywordRules ReadRules(ManifestInput input)
    {
        string[] names = input.ReadList(KeywordRules.MaxFields, input.ReadString);
        if (names.Length == 0)
        {
            return KeywordRules.None;
        }

        input.Require(input.ReadInt32() == KeywordRules.Version && names.All(name => name.Length > 0));
        var rules = new KeywordRules(names, (Language)input.ReadInt32(0, (int)Language.English));
        input.Require(rules.Fields.SequenceEqual(names));
        return rules;
    }

    public static SegmentWords ReadPostings(ManifestInput input, KeywordRules rules, int slots) => rules.Fields.Count == 0
        ? SegmentWords.None
        : new(rules, [.. rules.Fields.Select(_ => new FieldPostings(input.ReadSection(), slots))]);
}
