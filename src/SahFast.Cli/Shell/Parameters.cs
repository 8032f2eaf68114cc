using System.CommandLine;
using System.Globalization;

namespace SahFast.Cli;

/// <summary>Makes options and arguments whose bad values are usage errors in plain words. An option that was not given is null.</summary>
internal static class Parameters
{
    public static Argument<string> Path(string name, string description) => new(name) { Description = description };

    public static Argument<string?> OptionalPath(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.ZeroOrOne };

    public static Argument<string[]> Paths(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.ZeroOrMore };

    public static Option<string> Output(string helpName, string description)
    {
        var option = Parsed("--output", helpName, description, "a path", text => text.Length > 0 ? text : null);
        option.Aliases.Add("-o");
        option.Required = true;
        return option!;
    }

    public static Option<string?> Text(string name, string helpName, string description) =>
        Parsed(name, helpName, description, "a value", text => text.Length > 0 ? text : null);

    /// <summary>An option that may be given many times, with one value each.</summary>
    public static Option<string[]> Repeatable(string name, string helpName, string description) =>
        new(name) { HelpName = helpName, Description = $"{description} It may repeat.", Arity = ArgumentArity.OneOrMore };

    public static Option<bool> Flag(string name, string description) => new(name) { Description = description, Arity = ArgumentArity.Zero };

    public static Option<int?> Integer(string name, string helpName, string description, int minimum, int maximum = int.MaxValue) =>
        Parsed<int?>(name, helpName, description, $"a whole number from {minimum} to {maximum}", text =>
            int.TryParse(text, CultureInfo.InvariantCulture, out int value) && value >= minimum && value <= maximum ? value : null);

    /// <summary>A finite number that is not negative.</summary>
    public static Option<double?> Number(string name, string helpName, string description, bool allowZero = true) =>
        Parsed<double?>(name, helpName, description, allowZero ? "a number, 0 or above" : "a number above 0", text =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value) && (value > 0 || (allowZero && value == 0)) ? value : null);

    /// <summary>One of an enumeration's names, or of those in <paramref name="among"/>, in either case.</summary>
    public static Option<T?> Choice<T>(string name, string description, params T[] among)
        where T : struct, Enum
    {
        T[] values = among.Length > 0 ? among : Enum.GetValues<T>();
        string[] names = Array.ConvertAll(values, NameOf);
        return Parsed<T?>(name, string.Join('|', names), description, $"one of {string.Join(", ", names)}", text =>
            Array.IndexOf(names, text.ToLowerInvariant()) is >= 0 and var chosen ? values[chosen] : null);
    }

    /// <summary>A value as the command line and the output spell it.</summary>
    public static string NameOf<T>(T value)
        where T : struct, Enum => value.ToString().ToLowerInvariant();

    /// <summary>
    /// An option for which <paramref name="parse"/> returns null where the text is not what is <paramref name="wanted"/>.
    /// </summary>
    public static Option<T?> Parsed<T>(string name, string helpName, string description, string wanted, Func<string, T?> parse) => new(name)
    {
        HelpName = helpName,
        Description = description,
        Arity = ArgumentArity.ExactlyOne,
        CustomParser = result =>
        {
            string text = result.Tokens[^1].Value;
            T? value = parse(text);
            if (value is null)
            {
                result.AddError($"{name} takes {wanted}, not '{text}'");
            }

            return value;
        },
    };
}
