using System.Diagnostics;
using System.Globalization;
using System.Reflection;

namespace SahFast.Benchmarks.Harness;

/// <summary>A finished process: its standard output, its seconds from start to exit and on a processor, and its peak memory.</summary>
internal sealed record ChildProcess(string Output, double Seconds, double ProcessorSeconds, long PeakBytes)
{
    public const string Verb = "--child";

    private const string GnuTime = "/usr/bin/time";

    /// <summary>Runs a program to its end, which must be a success.</summary>
    public static ChildProcess Run(string program, params string[] arguments)
    {
        BenchmarkException.ThrowUnless(File.Exists(GnuTime), "GNU time is missing: run bench/install-peers.");
        var startInfo = new ProcessStartInfo(GnuTime, ["-f", "\n%U %S %M", program, .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        long start = Stopwatch.GetTimestamp();
        using Process process = Process.Start(startInfo)!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        double seconds = Timing.SecondsSince(start);
        BenchmarkException.ThrowUnless(process.ExitCode == 0, $"{program} {string.Join(' ', arguments)} failed:\n{output}{errors.Result}");
        double[] usage =
            [.. errors.Result.TrimEnd().Split('\n')[^1].Split(' ').Select(figure => double.Parse(figure, CultureInfo.InvariantCulture))];
        return new ChildProcess(output, seconds, usage[0] + usage[1], 1024 * (long)usage[2]);
    }

    /// <summary>Runs a static method in a fresh process, so that the peak is its own and the runtime's. Its result is the output.</summary>
    public static ChildProcess Run(Func<string[], string> method, params string[] arguments) =>
        Run("dotnet", ArgumentsToRun(method, arguments));

    /// <summary>The arguments with which <c>dotnet</c> runs a static method.</summary>
    public static string[] ArgumentsToRun(Func<string[], string> method, params string[] arguments)
    {
        BenchmarkException.ThrowUnless(method.Method.IsStatic, "A child process can run only a static method, not a lambda.");
        string type = method.Method.DeclaringType!.FullName!;
        return [typeof(ChildProcess).Assembly.Location, Verb, type, method.Method.Name, .. arguments];
    }

    /// <summary>The child's side: a type, a method and its arguments.</summary>
    public static void Serve(string[] request)
    {
        MethodInfo method = Type.GetType(request[0], throwOnError: true)!
            .GetMethod(request[1], BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic, [typeof(string[])])!;
        Console.Write(method.CreateDelegate<Func<string[], string>>()(request[2..]));
    }
}
