namespace SahFast.Testing;

/// <summary>A test of links, names, modes or locks as Unix has them.</summary>
internal sealed class UnixFactAttribute : FactAttribute
{
    public UnixFactAttribute() => Skip = Obstacle;

    public static string? Obstacle => OperatingSystem.IsWindows() ? "It needs a Unix file system." : null;

    public bool NeedsRoot
    {
        get;
        init
        {
            field = value;
            Skip ??= value && !Environment.IsPrivilegedProcess ? "It needs root." : null;
        }
    }
}

/// <inheritdoc cref="UnixFactAttribute"/>
internal sealed class UnixTheoryAttribute : TheoryAttribute
{
    public UnixTheoryAttribute() => Skip = UnixFactAttribute.Obstacle;
}
