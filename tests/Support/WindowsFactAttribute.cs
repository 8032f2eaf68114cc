namespace SahFast.Testing;

/// <summary>A test of names or sharing as Windows has them.</summary>
internal sealed class WindowsFactAttribute : FactAttribute
{
    public WindowsFactAttribute() => Skip = OperatingSystem.IsWindows() ? null : "It needs Windows.";
}
