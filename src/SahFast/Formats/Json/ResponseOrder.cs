using SahFast.Formats.Text;

namespace SahFast.Formats.Json;

/// <summary>An embedding service may answer in any order. Each record's <c>index</c> says which input it belongs to.</summary>
internal sealed class ResponseOrder(JsonSurvey survey, Func<JsonTokens> open, InputPath file, Action<string>? notice)
{
    /// <summary>For each row of a field, its place in the file. Null where the two orders agree.</summary>
    public int[]? Of(string[] field)
    {
        TellOfBatch();
        string[]? index = Enumerable.Range(0, field.Length).Reverse()
            .SelectMany(depth => (string[][])[[.. field[..depth], "index"], [.. field[..depth], "text_index"]]).FirstOrDefault(survey.Has);
        if (index is null)
        {
            return null;
        }

        // pandas writes 'data' and 'index' too, under a schema, and its rows go by their position.
        bool isResponse = survey.Has([.. index[..^1], "object"])
            || (index is [.., "data" or "embeddings", _] && !survey.Has(["schema", "fields", "name"]));
        if (Read(index, isResponse ? int.MaxValue : TextTable.SampleRows) is not { } responses)
        {
            return null;
        }

        // Responses that were joined into one list each start again from 0.
        bool isShuffled = responses.Any(indexes => indexes.Zip(indexes.Skip(1)).Any(pair => pair.Second <= pair.First && pair.Second != 0)
            || (indexes[0] != 0 && indexes.Contains(0)));
        if (!isResponse || responses.Any(indexes => indexes.Distinct().Count() < indexes.Count))
        {
            Tell(isShuffled, "its rows are read in the file's order, which is not that of their 'index'");
            return null;
        }

        Tell(responses.Any(indexes => indexes.Max() - indexes.Min() >= indexes.Count),
            "its 'index' skips a number, so an input has no row");
        List<int> order = [];
        foreach (List<long> indexes in responses)
        {
            order.AddRange([.. Enumerable.Range(order.Count, indexes.Count).OrderBy(place => indexes[place - order.Count])]);
        }

        return order.Index().All(row => row.Index == row.Item) ? null : [.. order];
    }

    /// <summary>The entries in that order, if there is one for each place.</summary>
    public static IEnumerable<T> Apply<T>(int[]? order, IEnumerable<T> entries)
    {
        if (order is null)
        {
            return entries;
        }

        T[] all = [.. entries];
        return all.Length == order.Length ? order.Select(place => all[place]) : all;
    }

    public static NumericArray Apply(int[]? order, NumericArray vectors) => order?.Length == vectors.Rows
        ? new NumericArray(vectors.Path, new Reordered(vectors, order), new ArrayLayout(vectors.Type, vectors.Shape))
        : vectors;

    private void Tell(bool isSo, string what)
    {
        if (isSo)
        {
            notice?.Invoke($"{file}: {what}");
        }
    }

    // The lines of a batch come in the order in which they were finished.
    private void TellOfBatch()
    {
        if (notice is not null && survey.Has(["custom_id"]))
        {
            using JsonTokens tokens = open();
            string[] ids = [.. new JsonWalk(tokens, ["custom_id"], allowsMissing: true).Values(vectors: false).Select(id => id.Text)];
            Tell(!ids.SequenceEqual(ShardList.InOrder(ids)),
                "its rows are read in the file's order, which is not that of their 'custom_id'");
        }
    }

    // The indexes of each response, or null unless all are whole numbers.
    private List<List<long>>? Read(string[] index, int most)
    {
        using JsonTokens tokens = open();
        var walk = new JsonWalk(tokens, index, allowsMissing: true);
        List<List<long>> responses = [];
        foreach (JsonTokens value in walk.Values(vectors: false).Take(most))
        {
            if (!int.TryParse(value.Bytes, out int number))
            {
                return null;
            }

            if (walk.Position == 0 || responses.Count == 0)
            {
                responses.Add([]);
            }

            responses[^1].Add(number);
        }

        return responses;
    }

    private sealed class Reordered(NumericArray vectors, int[] order) : RowSource(order.Length, vectors.RowLength * vectors.Type.Size)
    {
        public override bool IsSpooled => true;

        public override void Dispose() => vectors.Dispose();

        protected override void ReadRows(long first, Span<byte> destination)
        {
            int rowBytes = vectors.RowLength * vectors.Type.Size;
            for (int row = 0; row < destination.Length / rowBytes; row++)
            {
                vectors.ReadStored((long)order[first + row] * vectors.RowLength, destination.Slice(row * rowBytes, rowBytes));
            }
        }
    }
}
