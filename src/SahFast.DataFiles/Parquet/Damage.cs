namespace SahFast.DataFiles.Parquet;

internal static class Damage
{
    public static InvalidDataException Of(string cause) => new($"is a Parquet file that is cut short or damaged: {cause}");

    public static void Unless(bool sound, string cause)
    {
        if (!sound)
        {
            throw Of(cause);
        }
    }
}
