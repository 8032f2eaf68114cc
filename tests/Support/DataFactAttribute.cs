namespace SahFast.Testing;

/// <summary>A test on the public data sets under SAHFAST_DATA, shown as skipped without them.</summary>
internal sealed class DataFactAttribute : FactAttribute
{
    private static readonly string? Root = Environment.GetEnvironmentVariable("SAHFAST_DATA");

    public DataFactAttribute()
    {
        if (!Directory.Exists(Root))
        {
            Skip = "SAHFAST_DATA does not name the folder of public data sets.";
        }
    }

    public static string Locate(string relativePath) => Path.Combine(Root!, relativePath);
}
