using System.Globalization;
using SahFast.Storage;

namespace SahFast.Evaluation;

/// <summary>The Oxford and Paris buildings: good and ok photos are positives, junk is ignored, and a query is a crop.</summary>
internal static class LandmarkProtocol
{
    private const string QuerySuffix = "_query.txt";
    private const string OxfordPrefix = "oxc1_";

    /// <summary>Reads a folder of NAME_query.txt, NAME_good.txt, NAME_ok.txt and NAME_junk.txt. Queries come in order of NAME.</summary>
    public static (GroundTruth Truth, LandmarkQuery[] Queries) Read(string folder, IReadOnlyList<string?> names)
    {
        string[] files = Directory.Exists(SystemPath.Full(folder))
            ? [.. Directory.GetFiles(SystemPath.Full(folder), "*" + QuerySuffix).Order(StringComparer.Ordinal)]
            : throw new DirectoryNotFoundException($"{folder}: no such folder");
        if (files.Length == 0)
        {
            throw new InvalidDataException($"{folder}: holds no NAME{QuerySuffix} file");
        }

        Dictionary<string, int[]> rows = Protocols.Group([.. names.Select(Protocols.Stem)]);
        QueryTruth[] truths = [.. files.Select(file => file[..^QuerySuffix.Length]).Select(prefix => new QueryTruth(
            [.. ReadPositives(prefix + "_good.txt", rows).Union(ReadPositives(prefix + "_ok.txt", rows))],
            [.. ReadList(prefix + "_junk.txt").SelectMany(photo => rows.GetValueOrDefault(photo, []))]))];
        return (new GroundTruth(truths, PrecisionRule.Trapezoid), Array.ConvertAll(files, ReadQuery));
    }

    // Dropping a positive that the collection lacks would flatter the score.
    private static IEnumerable<int> ReadPositives(string file, Dictionary<string, int[]> rows) => ReadList(file).SelectMany(photo =>
        rows.GetValueOrDefault(photo) ?? throw new InvalidDataException($"{file}: lists {photo}, which is not among the items"));

    private static string[] ReadList(string file) => File.Exists(file)
        ? File.ReadAllText(file).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
        : throw new FileNotFoundException($"{file}: no such file");

    private static LandmarkQuery ReadQuery(string file)
    {
        string[] fields = ReadList(file);
        float[] box = [.. fields.Skip(1).Select(field =>
            float.TryParse(field, NumberStyles.Float, CultureInfo.InvariantCulture, out float value) ? value : float.NaN)];
        if (box is not [float left, float top, float right, float bottom] || !box.All(float.IsFinite) || left >= right || top >= bottom)
        {
            throw new InvalidDataException($"{file}: should hold a photo's name and a box: NAME LEFT TOP RIGHT BOTTOM");
        }

        string photo = fields[0].StartsWith(OxfordPrefix, StringComparison.Ordinal) ? fields[0][OxfordPrefix.Length..] : fields[0];
        return new LandmarkQuery(photo, left, top, right, bottom);
    }
}
