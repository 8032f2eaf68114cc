namespace SahFast.Tests.Storage;

/// <summary>A test of links, modes or locks as Unix has them.</summary>
public sealed class UnixFactAttribute : FactAttribute
{
    public UnixFactAttribute() => Skip = OperatingSystem.IsWindows() ? "It needs a Unix file system." : null;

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
