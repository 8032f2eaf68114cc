using Microsoft.Win32.SafeHandles;

namespace SahFast.Storage;

/// <summary>Gives a new file the owner, group and permissions of another, as far as Unix lets this process.</summary>
internal static class Ownership
{
    private const int Unchanged = -1;
    private const string AccessList = "system.posix_acl_access";
    private const int LongestAttribute = 1 << 16;

    public static void Copy(string from, SafeFileHandle to)
    {
        if (OperatingSystem.IsWindows() || FileStatus.Of(from) is not { } status)
        {
            return;
        }

        // Only root may give a file away, but any member may give it to a group.
        if (Unix.Fchown(to, status.Owner, status.Group) < 0)
        {
            _ = Unix.Fchown(to, Unchanged, status.Group);
        }

        _ = Unix.Fchmod(to, status.Permissions);
        if (OperatingSystem.IsLinux())
        {
            var list = new byte[LongestAttribute];
            if (Unix.GetAttribute(from, AccessList, list, list.Length) is > 0 and nint length)
            {
                _ = Unix.SetAttribute(to, AccessList, list, length, 0);
            }
        }
    }
}
