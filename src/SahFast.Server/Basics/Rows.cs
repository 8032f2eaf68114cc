namespace SahFast.Server.Basics;

internal static class Rows
{
    public static T[] Join<T>(T[][] rows)
    {
        if (rows is [var only])
        {
            return only;
        }

        var joined = new T[rows.Sum(row => row.Length)];
        int at = 0;
        foreach (T[] row in rows)
        {
            row.CopyTo(joined, at);
            at += row.Length;
        }

        return joined;
    }
}
