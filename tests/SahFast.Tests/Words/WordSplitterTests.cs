using System.Text;
using SahFast.Words;

namespace SahFast.Tests.Words;

public sealed class WordSplitterTests
{
    internal static List<string> Split(string text, Language language = Language.None, bool isQuery = false)
    {
        List<string> words = [];
        new WordSplitter(isQuery, word => words.Add(Encoding.UTF8.GetString(word))).Split(Encoding.UTF8.GetBytes(text), language);
        return words;
    }

    [Theory]
    [InlineData("The quick (“brown”) fox can’t jump 32.3 feet, right?", "the quick brown fox can't jump 32.3 feet right")]
    [InlineData("1,000.5, e.g. example.com; a..b it's' 'x", "1,000.5 e.g example.com a b it's x")]
    [InlineData("snake_case __init__ _ std::vector title:word", "snake_case init std vector title word")]
    [InlineData("\"a\" AND -b* OR NEAR(c) ^d", "a and b or near c d")]
    [InlineData("Crème BRÛLÉE cre\u0300me Straße STRAẞE", "creme brulee creme strasse strasse")]
    [InlineData("İSTANBUL ıslak Łódź Søren Œuvre Đặng", "istanbul islak lodz soren oeuvre dang")]
    [InlineData("ΟΔΌΣ οδός Ёлка", "οδοσ οδοσ елка")]
    [InlineData("ﬁne ＡＢＣ１ H₂O 𝐁old Brand™ soft\u00ADly a\u200Bb ٣٤", "fine abc1 h2o bold brand softly a b 34")]
    [InlineData("كَتَبَ שָׁלוֹם צה״ל किताब", "كتب שלום צה\"ל किताब")]
    [InlineData("😀 ... \0 \u0301", "")]
    public void Words_AreFoldedAndSplitAsUnicodeSays(string text, string words) => Assert.Equal(words, string.Join(' ', Split(text)));

    [Theory]
    [InlineData("XR-200 XR\u2011200 XR200", "xr 200 xr200 xr 200 xr200 xr200")]
    [InlineData("0x80070057", "0x80070057")]
    [InlineData("CVE-2021-44228", "cve 2021 cve2021 44228 2021-44228")]
    [InlineData("A1/B 10:30 No.5", "a1 b a1b 10 30 10-30 no 5 no5")]
    [InlineData("well-known XR - 200 XR--200 XR.-200", "well known xr 200 xr 200 xr 200")]
    public void Codes_AlsoGiveTheirPartsJoined(string text, string words) => Assert.Equal(words, string.Join(' ', Split(text)));

    [Theory]
    [InlineData("東京都", "東 京 東京 都 京都", "東京 京都")]
    [InlineData("猫、iPhone用", "猫 iphone 用", "猫 iphone 用")]
    [InlineData("カメラを買う", "カメ メラ ラを 買 を買 買う", "カメ メラ ラを を買 買う")]
    [InlineData("𠮷野", "𠮷 野 𠮷野", "𠮷野")]
    [InlineData("น้ำดี", "น้ํา าดี", "น้ํา าดี")]
    public void ScriptsWithoutSpaces_GivePairs(string text, string stored, string asked)
    {
        Assert.Equal(stored, string.Join(' ', Split(text)));
        Assert.Equal(asked, string.Join(' ', Split(text, isQuery: true)));
    }

    [Fact]
    public void ComposedAndDecomposedForms_GiveTheSameWords()
    {
        Assert.Equal(["\u30AB\u3099\u30B9"], Split("ガス"));
        Assert.Equal(Split("ガス"), Split("ｶﾞｽ"));
        Assert.Equal(["\u1112\u1161\u11AB\u1100\u1173\u11AF"], Split("한글"));
        Assert.Equal(Split("한글"), Split("\u1112\u1161\u11AB\u1100\u1173\u11AF"));
    }

    [Fact]
    public void LongWords_AreCut()
    {
        string cut = new('a', WordSplitter.MaxWordBytes);
        Assert.Equal([cut, "b"], Split(new string('A', 1 << 20) + " b"));
        Assert.Equal([cut, "1", cut], Split(new string('a', 1000) + "-1"));
    }

    [Fact]
    public void AnyBytes_GiveWordsOfTheRightSize()
    {
        var random = new Random(1);
        string[] pieces =
            ["a", "ies", "1", "-", ".", "'", "_", "\"", " ", "東", "か", "\u3099", "é", "ל", "한", new('x', 250), new('\u093F', 90)];
        var splitter = new WordSplitter(isQuery: false, word => Assert.InRange(word.Length, 1, WordSplitter.MaxWordBytes));
        for (int trial = 0; trial < 3000; trial++)
        {
            byte[] text = Encoding.UTF8.GetBytes(string.Concat(random.GetItems(pieces, 12)));
            text[random.Next(text.Length)] = (byte)random.Next(256);
            splitter.Split(text, Language.English);
        }
    }

    [Fact]
    public void TheTable_AgreesWithTheShortcutForAscii() => Assert.All(
        Enumerable.Range(0, 128).Where(point => !char.IsAsciiLetterUpper((char)point)),
        point => Assert.Equal(CharacterTable.Instance.KindOf(point), CharacterTable.KindOfAscii(point)));

    // Stored indexes rest on these words. If this fails, the change needs a new KeywordRules.Version.
    [Fact]
    public void EveryCodePoint_GivesTheWordsOfVersion1()
    {
        var hash = new System.IO.Hashing.Crc32();
        var splitter = new WordSplitter(isQuery: false, word => hash.Append([.. word, 0]));
        foreach (int point in Enumerable.Range(0, 0x32400).Concat(Enumerable.Range(0xE0000, 0x1000)).Where(Rune.IsValid))
        {
            splitter.Split(Encoding.UTF8.GetBytes($"a{new Rune(point)}b 1{new Rune(point)}2"), Language.None);
        }

        Assert.Equal((1, 1435831090u), (KeywordRules.Version, hash.GetCurrentHashAsUInt32()));
    }

    [Theory]
    [InlineData("connections connected connecting dog's dogs' skies news", "connect connect connect dog dog sky news")]
    [InlineData("caresses ties cries gas gaps this hopping hoping agreed proceed", "caress tie cri gas gap this hop hope agre proceed")]
    [InlineData("generously communication arsenal sayings happy by", "generous communic arsenal say happi by")]
    [InlineData("rationalization biology quickly hopefulness adoption controlling", "ration biolog quick hope adopt control")]
    [InlineData("Cafés 100s XR-200s собаки", "cafe 100s xr 200s xr200s собаки")]
    public void English_IsStemmed(string text, string stems) => Assert.Equal(stems, string.Join(' ', Split(text, Language.English)));
}
