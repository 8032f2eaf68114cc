namespace SahFast.Imaging;

/// <summary>Turns the loader's page of probing paths into one message that names the missing file.</summary>
internal static class NativeDependency
{
    /// <summary>
    /// Runs <paramref name="firstCall"/>, which loads the library whose file name, less its extension, is <paramref name="name"/>.
    /// </summary>
    public static void Require(string name, Action firstCall)
    {
        try
        {
            firstCall();
        }
        catch (Exception exception) when (exception.GetBaseException() is DllNotFoundException)
        {
            throw Missing(name + (OperatingSystem.IsWindows() ? ".dll" : OperatingSystem.IsMacOS() ? ".dylib" : ".so"));
        }
    }

    public static MissingDependencyException Missing(string fileName) =>
        new($"{fileName}: photos need this file, which is missing from {AppContext.BaseDirectory} or cannot be loaded; "
            + "copy it there from the publish folder", fileName);
}

/// <summary>A file that ships beside the program is absent. Unlike a missing photo, this ends a run.</summary>
internal sealed class MissingDependencyException(string message, string fileName) : FileNotFoundException(message, fileName);
