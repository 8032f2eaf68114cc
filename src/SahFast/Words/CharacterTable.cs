using System.Globalization;

namespace SahFast.Words;

/// <summary>
/// Each code point's kind, and what it folds to: Unicode's NFKC_Casefold, decomposed and without accents. The table is our own, since
/// the runtime's differs by version and platform. It is read when the first character beyond ASCII is met.
/// </summary>
internal sealed class CharacterTable
{
    private static readonly Lazy<CharacterTable> Loaded = new(() => new CharacterTable());

    private readonly CharacterKind[] _kinds = new CharacterKind[0x110000];
    private readonly Dictionary<int, int[]> _folds = [];

    private CharacterTable()
    {
        using var reader = new StreamReader(typeof(CharacterTable).Assembly.GetManifestResourceStream("characters.txt")!);
        while (reader.ReadLine() is { } line)
        {
            if (line[0] != '#')
            {
                Add(line.Split(' '));
            }
        }
    }

    public static CharacterTable Instance => Loaded.Value;

    /// <summary>For ASCII other than capitals, without the table.</summary>
    public static CharacterKind KindOfAscii(int point) => point switch
    {
        >= 'a' and <= 'z' => CharacterKind.Letter,
        >= '0' and <= '9' => CharacterKind.Digit,
        '.' or '\'' => CharacterKind.MidBoth,
        ',' or ';' => CharacterKind.MidDigit,
        '_' => CharacterKind.Connector,
        _ => CharacterKind.Other,
    };

    public CharacterKind KindOf(int point) => _kinds[point];

    /// <summary>For a code point of the kind <see cref="CharacterKind.Folded"/>.</summary>
    public ReadOnlySpan<int> Fold(int point) => _folds[point];

    private static int Hex(string digits) => int.Parse(digits, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture);

    private void Add(string[] cells)
    {
        (int first, int count) = (Hex(cells[0]), Hex(cells[1]));
        CharacterKind kind = cells[2] == "=" ? CharacterKind.Folded : Enum.Parse<CharacterKind>(cells[2]);
        _kinds.AsSpan(first, count).Fill(kind);
        for (int step = 0; kind == CharacterKind.Folded && step < count; step++)
        {
            _folds[first + step] = Array.ConvertAll(cells[3..], cell => Hex(cell) + step);
        }
    }
}
