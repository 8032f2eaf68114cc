namespace SahFast.Testing;

internal static class Checkout
{
    /// <summary>The folder of the solution that the tests were built from.</summary>
    public static string Root { get; } = Find(AppContext.BaseDirectory);

    private static string Find(string? folder) =>
        folder is null ? throw new DirectoryNotFoundException("the tests run outside their checkout")
        : File.Exists(Path.Combine(folder, "SahFast.sln")) ? folder
        : Find(Path.GetDirectoryName(folder));
}
