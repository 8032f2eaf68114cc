using SahFast.Cli.Inputs;
using SahFast.Hashing;
using SahFast.LinearAlgebra;

namespace SahFast.Cli.Commands;

/// <summary>Reads chosen rows of any input.</summary>
internal static class InputRows
{
    public static Catalogue Catalogue(this Input input) => input.Count is > 0 and <= int.MaxValue
        ? new Catalogue(input.Path, (IReadOnlyList<string?>?)input.Names ?? new string?[input.Count], input is PhotoInput)
        : throw new InvalidDataException($"{input.Path}: has {input.Count} items, and evaluation takes from 1 to {int.MaxValue}");

    public static PhotoInput Select(this PhotoInput photos, PlannedQuery[] rows) => photos.Select(rows.Select(row => (row.Row, row.Crop)));

    /// <summary>
    /// The vectors that <paramref name="model"/> hashes, and which of <paramref name="rows"/> they are: a photo may be skipped.
    /// </summary>
    public static (Matrix<float> Vectors, int[] Kept) Pool(this Input input, PlannedQuery[] rows, HashModel model, CommandContext context)
    {
        if ((long)rows.Length * model.PooledDimension > Array.MaxLength)
        {
            throw new InvalidDataException($"{input.Path}: {rows.Length} vectors are too many to hold at once");
        }

        using PhotoInput? chosen = (input as PhotoInput)?.Select(rows);
        int[] wanted = [.. rows.Select((row, place) => chosen is null ? row.Row : place)];
        ILookup<long, int> places = Enumerable.Range(0, wanted.Length).ToLookup(place => (long)wanted[place]);
        var vectors = new Matrix<float>(rows.Length, model.PooledDimension);
        List<int> kept = [];
        foreach (Batch batch in (chosen ?? input).Pool(model, new ItemRange(wanted.Min(), wanted.Max() - wanted.Min() + 1), context))
        {
            for (int row = 0; row < batch.Count; row++)
            {
                foreach (int place in places[batch.First + row])
                {
                    batch.Vectors.Span.Slice(row * vectors.Columns, vectors.Columns).CopyTo(vectors.Row(place));
                    kept.Add(place);
                }
            }
        }

        kept.Sort();
        return (kept.Count == rows.Length ? vectors : Evaluation.RowSelection.Select(vectors, [.. kept]), [.. kept]);
    }
}
