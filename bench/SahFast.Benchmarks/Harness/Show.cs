namespace SahFast.Benchmarks.Harness;

/// <summary>Figures as the tables show them: about three digits, with a unit.</summary>
internal static class Show
{
    public static string Number(double value) => Math.Abs(value) switch
    {
        >= 100 => $"{value:N0}",
        >= 10 => $"{value:0.0}",
        _ => $"{value:0.00}",
    };

    public static string Ratio(double ratio) => $"{Number(ratio)}×";

    public static string Percent(double share) => $"{share * 100:0}%";

    public static string Recall(double share) => $"{share * 100:0.0}%";

    public static string Time(double seconds) => seconds switch
    {
        >= 1 => $"{Number(seconds)} s",
        >= 1e-3 => $"{Number(seconds * 1e3)} ms",
        _ => $"{Number(seconds * 1e6)} µs",
    };

    public static string Bytes(double bytes) => bytes switch
    {
        >= 1 << 30 => $"{Number(bytes / (1 << 30))} GiB",
        >= 1 << 20 => $"{Number(bytes / (1 << 20))} MiB",
        >= 1 << 10 => $"{Number(bytes / (1 << 10))} KiB",
        _ => $"{bytes:0} B",
    };
}
