using System.CommandLine;
using SahFast.Formats;

namespace SahFast.Cli.Inputs;

/// <summary>The options by which codes made elsewhere stand in for an input.</summary>
internal sealed class CodeOptions
{
    private readonly Option<string?> _codes = Parameters.Text(
        "--codes", "FILE", "Ready codes in place of an input: packed bytes, 64-bit integers, a value a bit, hex, or 0s and 1s.");

    private readonly Option<Order?> _order = Parameters.Choice<Order>(
        "--bit-order", "The first bit of each byte of --codes: big (numpy.packbits, the default) or little (Faiss).");

    private enum Order
    {
        Big,
        Little,
    }

    public void AddTo(Command command)
    {
        command.Add(_codes);
        command.Add(_order);
    }

    public bool AreGiven(CommandContext context) => context.Has(_codes) || context.Has(_order);

    /// <summary>The path of the codes, or null where the input stands instead. Exactly one must be given.</summary>
    public string? Choose(CommandContext context, bool hasInput, string inputName)
    {
        string? path = context.Get(_codes);
        if (hasInput == (path is not null))
        {
            throw new UsageException($"give either {inputName} or --codes{(hasInput ? ", not both" : "")}");
        }

        context.Refuse("goes with --codes", hasInput ? [_order] : []);
        return path;
    }

    public CodeFile Open(CommandContext context, int? bits, ArrayRole role = ArrayRole.Items) => CodeFile.Open(
        context.Require(_codes)!, bits, context.Get(_order) == Order.Little, InputOptions.Reading(context) with { Role = role });
}
