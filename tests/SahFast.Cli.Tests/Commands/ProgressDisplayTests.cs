namespace SahFast.Cli.Tests.Commands;

public class ProgressDisplayTests
{
    [Theory]
    [InlineData(true, "\rpooling 0/100\rpooling 10/100, 1 min 30 s left\r                               \rdone\n")]
    [InlineData(false, "done\n")]
    public void Progress_ShowsTheTimeLeftOnATerminalOnly(bool interactive, string expected)
    {
        using var error = new StringWriter { NewLine = "\n" };
        var terminal = new Terminal(TextWriter.Null, error, interactive);
        var clock = new Clock();
        var display = new ProgressDisplay(terminal, logObjectives: true, clock);
        display.Report(new ProgressReport("pooling", 0, 100));
        clock.Seconds = 10;
        display.Report(new ProgressReport("pooling", 10, 100));
        terminal.Log("done");
        Assert.Equal(expected, error.ToString());
    }

    private sealed class Clock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
