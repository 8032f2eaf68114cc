namespace SahFast.Records;

/// <summary>One field of a batch of items.</summary>
/// <param name="Name">The field's name, of 1 to 256 characters. Case matters.</param>
/// <param name="Values">A value for each item, which may be null.</param>
public readonly record struct FieldColumn(string Name, ReadOnlyMemory<FieldValue> Values)
{
    /// <summary>Turns each item's own fields into columns, in order of first mention. What an item lacks is null.</summary>
    /// <param name="rows">For each item, its fields by name; or null for none.</param>
    public static FieldColumn[] FromRows(IReadOnlyList<IEnumerable<KeyValuePair<string, FieldValue>>?> rows)
    {
        ArgumentNullException.ThrowIfNull(rows);
        OrderedDictionary<string, FieldValue[]> columns = new(StringComparer.Ordinal);
        for (int row = 0; row < rows.Count; row++)
        {
            foreach ((string name, FieldValue value) in rows[row] ?? [])
            {
                if (!columns.TryGetValue(name, out FieldValue[]? values))
                {
                    columns[name] = values = columns.Count < Limits.MaxFields
                        ? new FieldValue[rows.Count]
                        : throw new ArgumentException($"An index has at most {Limits.MaxFields} fields, and '{name}' is one more.");
                }

                values[row] = value;
            }
        }

        return [.. columns.Select(column => new FieldColumn(column.Key, column.Value))];
    }
}
