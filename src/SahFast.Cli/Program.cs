using System.Runtime.InteropServices;
using System.Text;
using SahFast.Cli;
using var interruption = new CancellationTokenSource();
using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);

var encoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
using var codePage = new ConsoleCodePage();
var output = new StandardOutput(encoding);
var error = new StreamWriter(Console.OpenStandardError(), encoding) { AutoFlush = true };
return App.Run(args, new Terminal(output, error, interactive: !Console.IsErrorRedirected), interruption.Token);

// The first signal lets the command tidy up; a second ends the process at once.
void Stop(PosixSignalContext signal)
{
    signal.Cancel = !interruption.IsCancellationRequested;
    interruption.Cancel();
}
