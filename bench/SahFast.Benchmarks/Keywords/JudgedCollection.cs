using System.Globalization;
using System.Text.RegularExpressions;

namespace SahFast.Benchmarks.Keywords;

/// <summary>Texts, queries, and the gain of each text that was judged relevant to a query. Texts are numbered from 0.</summary>
internal sealed partial record JudgedCollection(
    string Name, string[] Titles, string[] Bodies, string[] Queries, Dictionary<long, int>[] Gains)
{
    public const int Depth = 10;

    /// <summary>Each title and its abstract as one text.</summary>
    public string[] Texts =>
        [.. Titles.Zip(Bodies, (title, body) => body.StartsWith(title, StringComparison.Ordinal) ? body : $"{title} {body}")];

    /// <summary>Grades run from 1, a complete answer, to 4. The grade -1 marks the paper that the question came from.</summary>
    public static JudgedCollection Cranfield(Func<string, string> find) => Read(
        "Cranfield", find("cranfield/cran.all.1400"), find("cranfield/cran.qry"), find("cranfield/cranqrel"),
        grade => grade > 0 ? 5 - grade : 0);

    public static JudgedCollection Cisi(Func<string, string> find) =>
        Read("CISI", find("cisi/CISI.ALL"), find("cisi/CISI.QRY"), find("cisi/CISI.REL"), _ => 1);

    /// <summary>nDCG at <see cref="Depth"/>, with gains as they are and a discount of log₂(1 + rank).</summary>
    public double Ndcg(int query, IEnumerable<long> ranking) =>
        Dcg(ranking.Select(id => Gains[query].GetValueOrDefault(id))) / Dcg(Gains[query].Values.OrderDescending());

    private static double Dcg(IEnumerable<int> gains) => gains.Take(Depth).Select((gain, at) => gain / Math.Log2(at + 2)).Sum();

    // Judgments count the queries from 1 in the order of their file, whatever numbers that gives them.
    private static JudgedCollection Read(string name, string texts, string queries, string judgments, Func<int, int> gainOf)
    {
        (string[] records, string[] questions) = (Records(texts), Records(queries));
        IGrouping<int, int[]>[] judged =
        [
            .. File.ReadLines(judgments).Select(line => line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries))
                .Where(cells => cells.Length >= 3)
                .Select(cells => Array.ConvertAll(cells[..3], cell => int.Parse(cell, CultureInfo.InvariantCulture)))
                .Where(row => gainOf(row[2]) > 0).GroupBy(row => row[0]),
        ];
        return new JudgedCollection(
            name,
            [.. records.Select(record => Part(record, 'T'))],
            [.. records.Select(record => Part(record, 'W'))],
            [.. judged.Select(rows => Part(questions[rows.Key - 1], 'W'))],
            [.. judged.Select(rows => rows.ToDictionary(row => row[1] - 1L, row => gainOf(row[2])))]);
    }

    private static string[] Records(string path) => RecordStart().Split(File.ReadAllText(path).ReplaceLineEndings("\n"))[1..];

    private static string Part(string record, char letter) => string.Join(
        ' ',
        Parts().Matches(record).Where(part => part.Groups[1].Value[0] == letter)
            .SelectMany(part => part.Groups[2].Value.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries)));

    [GeneratedRegex(@"^\.I \d+", RegexOptions.Multiline)]
    private static partial Regex RecordStart();

    [GeneratedRegex(@"^\.([A-Z]) *\n(.*?)(?=^\.[A-Z] *$|\z)", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Parts();
}
