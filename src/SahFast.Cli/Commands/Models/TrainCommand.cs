using System.CommandLine;
using System.Diagnostics;
using SahFast.Cli.Inputs;
using SahFast.Hashing;

namespace SahFast.Cli.Commands;

internal sealed class TrainCommand : Subcommand
{
    private readonly Argument<string[]> _input = Parameters.Paths("INPUT", InputOptions.Description);
    private readonly Option<string> _output = Parameters.Output("MODEL.sahm", "The model to write.");
    private readonly TrainingArguments _training = new();
    private readonly InputOptions _inputs = new();

    public TrainCommand()
        : base(
            "train",
            "Learn a model that turns items into codes.",
            "sahfast train vectors.npy -o model.sahm --bits 64",
            "sahfast train features.npy -o model.sahm --method sah --paper")
    {
        _input.Arity = ArgumentArity.OneOrMore;
        Add(_input);
        Add(_output);
        _training.AddTo(this);
        _inputs.AddTo(this);
    }

    public override void Run(CommandContext context)
    {
        long start = Stopwatch.GetTimestamp();
        string output = context.Require(_output);
        OutputFile.Check(output, context.Get(_input));
        using Input input = _inputs.Open(context, context.Get(_input));
        HashModel model = _training.Train(input, context);
        context.Cancellation.ThrowIfCancellationRequested();
        model.Save(output);
        context.Note($"wrote {output}: {Parameters.NameOf(model.Method)}, {model.Bits} bits, "
            + $"trained on {model.TrainingSamples} items in {Stopwatch.GetElapsedTime(start).TotalSeconds:F1} s");
    }
}
