using SahFast.Formats;
using SahFast.Imaging;

namespace SahFast.Cli.Inputs;

internal static class SkipNotice
{
    /// <summary>Names each photo that was left out, and counts them.</summary>
    public static void Warn(CommandContext context, IReadOnlyCollection<SkippedPhoto> skipped)
    {
        foreach ((string name, string reason) in skipped)
        {
            context.Warn($"skipped {Quote.Printable(name)}: {Quote.Printable(reason)}");
        }

        if (skipped.Count > 0)
        {
            context.Warn($"{skipped.Count} skipped in all");
        }
    }
}
