namespace SahFast.Testing;

internal static class Category
{
    public const string Name = "Category";

    /// <summary>Tests of code that differs by kernel tier. CI repeats them on every lower tier.</summary>
    public const string Kernel = "Kernel";
}
