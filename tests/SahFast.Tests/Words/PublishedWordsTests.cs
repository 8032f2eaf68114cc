using System.Globalization;
using SahFast.Words;

namespace SahFast.Tests.Words;

/// <summary>The stemmer and the splitter against the test files of their definitions, from Debian's packages.</summary>
public sealed class PublishedWordsTests
{
    private const string Snowball = "/usr/share/snowball/data/english";
    private const string WordBreaks = "/usr/share/unicode/auxiliary/WordBreakTest.txt";

    [PackageFact("snowball-data", Snowball)]
    public void Stems_AreSnowballs()
    {
        (string Word, string Stem)[] cases =
        [
            .. File.ReadLines($"{Snowball}/voc.txt").Zip(File.ReadLines($"{Snowball}/output.txt"))
                .Where(pair => pair.First.Trim('\'') == pair.First),
        ];
        Assert.True(cases.Length > 29_000);
        Assert.DoesNotContain(cases, pair => WordSplitterTests.Split(pair.Word, Language.English).Single() != pair.Stem);
    }

    // Left out is what we tailor: colons and katakana. The joined parts of codes are passed over.
    [PackageFact("unicode-data", WordBreaks)]
    public void Boundaries_AreUnicodes()
    {
        string[] cases =
        [
            .. File.ReadLines(WordBreaks).Select(line => line.Split('#')[0].Trim())
                .Where(line => line.Length > 0 && !line.Contains("003A") && !line.Contains("3031")),
        ];
        Assert.True(cases.Length > 1000);
        Assert.All(cases, line =>
        {
            string[] parts = [.. line.Split('÷').Select(TextOf)];
            List<string>[] words = [.. parts.Select(part => WordSplitterTests.Split(part))];
            Assert.All(words, ofPart => Assert.True(ofPart.Count <= 1));
            Assert.Equal(words.SelectMany(ofPart => ofPart), WithoutJoined(WordSplitterTests.Split(string.Concat(parts))));
        });
    }

    private static IEnumerable<string> WithoutJoined(List<string> words) =>
        words.Where((word, at) => at < 2 || word.Replace("-", "") != words[at - 2] + words[at - 1]);

    private static string TextOf(string points) => string.Concat(
        points.Split([' ', '×'], StringSplitOptions.RemoveEmptyEntries)
            .Select(point => char.ConvertFromUtf32(int.Parse(point, NumberStyles.HexNumber, CultureInfo.InvariantCulture))));

    private sealed class PackageFactAttribute : FactAttribute
    {
        public PackageFactAttribute(string package, string path) => Skip = Path.Exists(path) ? null : $"It needs Debian's {package}.";
    }
}
