using System.CommandLine;
using SahFast.Server.Basics;
using SahFast.Server.Storage;

namespace SahFast.Server.Hosting;

/// <summary>The command line. It exits with 2 for wrong options, and 1 for files that cannot be used.</summary>
internal static class Commands
{
    private const string Name = "sahfast-server";

    public static async Task<int> Run(string[] arguments, TextWriter output, TextWriter errors)
    {
        ParseResult line = Root(output).Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        try
        {
            if (line.Errors is [var first, ..])
            {
                throw new StartupException(first.Message);
            }

            // The web host handles signals itself, and may take longer to stop.
            return await line.InvokeAsync(new InvocationConfiguration
            {
                Output = output,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            });
        }
        catch (Exception exception)
            when (exception is StartupException or IOException or InvalidDataException or UnauthorizedAccessException)
        {
            await errors.WriteLineAsync($"{Name}: {exception.Message}");
            return exception is StartupException ? 2 : 1;
        }
    }

    private static Command Root(TextWriter output)
    {
        var options = new ServeOptions();
        var root = new Command(Name, "Serves SahFast indexes over HTTP, alone or in a cluster.") { Split(output) };
        foreach (Option option in options.All.Concat([new System.CommandLine.Help.HelpOption(), new VersionOption()]))
        {
            root.Options.Add(option);
        }

        root.SetAction(async (line, _) =>
        {
            await using SearchServer server = await SearchServer.Start(options.Read(line), new Surroundings());
            await server.WaitForShutdown();
        });
        return root;
    }

    private static Command Split(TextWriter output)
    {
        var index = new Argument<string>("index") { Description = "The index or folder of shards, which stays as it is." };
        var folder = new Option<string>("--output", "-o") { HelpName = "FOLDER", Description = "Where the shards go.", Required = true };
        Option<int?> shards = ServeOptions.Number("--shards", 1, Limits.MaxShards, "How many to make.");
        shards.Required = true;
        var split = new Command("split", "Divides an index into a folder of shards.") { index, folder, shards };
        split.SetAction(line =>
        {
            if (line.GetValue(index) is "" || line.GetValue(folder) is "")
            {
                throw new StartupException("A path must not be empty.");
            }

            Creation.Split(line.GetValue(index)!, line.GetValue(folder)!, line.GetValue(shards)!.Value);
            output.WriteLine($"{line.GetValue(folder)}: {line.GetValue(shards)} shards");
        });
        return split;
    }
}
