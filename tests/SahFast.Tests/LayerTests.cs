using System.Text.RegularExpressions;

namespace SahFast.Tests;

/// <summary>The folders of each large project use each other only in the order that docs/architecture.md states.</summary>
public sealed partial class LayerTests
{
    [Theory]
    [InlineData("The engine", "SahFast")]
    [InlineData("The index", "SahFast/Search")]
    [InlineData("The command", "SahFast.Cli")]
    [InlineData("The vector store", "SahFast.VectorData")]
    [InlineData("The server", "SahFast.Server")]
    public void Folders_UseOnlyThoseAboveThem(string heading, string project)
    {
        List<string> layers = DocumentedLayers(heading);
        string source = Path.Combine(Checkout.Root, "src", project);
        Dictionary<string, string[]> code = Directory.GetDirectories(source).ToDictionary(
            folder => Path.GetFileName(folder),
            folder => Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories));
        Assert.Equal(layers.Order(), code.Where(folder => folder.Value.Length > 0).Select(folder => folder.Key).Order());

        IEnumerable<string> upwardUses =
            from layer in layers.Index()
            from file in code[layer.Item]
            let text = CommentOrString().Replace(File.ReadAllText(file), "")
            from later in layers.Skip(layer.Index + 1)
            where Regex.IsMatch(text, $@"\b{Regex.Escape(project.Replace('/', '.'))}\.{later}\b") || NamesTypeOf(text, later, code[later])
            select $"{Path.GetRelativePath(source, file)} uses {later}";
        Assert.Empty(upwardUses);
    }

    // These are in the namespace above the folders, and so need no using.
    [Fact]
    public void FoldersOfTheIndex_DoNotUseItsPublicFront()
    {
        IEnumerable<string> uses =
            from folder in Directory.GetDirectories(Path.Combine(Checkout.Root, "src", "SahFast", "Search"))
            from file in Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories)
            where PublicFront().IsMatch(CommentOrString().Replace(File.ReadAllText(file), ""))
            select Path.GetFileName(file);
        Assert.Empty(uses);
    }

    // A sibling namespace can be reached without a using, as in Search.Hit.
    private static bool NamesTypeOf(string text, string layer, string[] files) =>
        Regex.Matches(text, $@"(?<![\w.]){layer}\.(\w+)")
            .Any(use => files.Any(file => Path.GetFileNameWithoutExtension(file) == use.Groups[1].Value));

    private static List<string> DocumentedLayers(string heading) =>
    [
        .. File.ReadLines(Path.Combine(Checkout.Root, "docs", "architecture.md"))
            .SkipWhile(line => line != $"## {heading}").Skip(1)
            .TakeWhile(line => !line.StartsWith('#'))
            .Where(line => line.StartsWith("| `", StringComparison.Ordinal))
            .Select(line => line.Split('`')[1]),
    ];

    [GeneratedRegex(@"(?<!(nameof|typeof)\()\b(HashIndex|IndexSearcher|IndexSnapshot|IndexBuilder|IndexUpkeep)\b")]
    private static partial Regex PublicFront();

    [GeneratedRegex("//.*|\".*?\"")]
    private static partial Regex CommentOrString();
}
