using System.Runtime.InteropServices;
using Microsoft.ML.OnnxRuntime;
using SahFast.Imaging;

namespace SahFast.Onnx;

/// <summary>
/// A network loaded into ONNX Runtime. A run stays on its caller's thread: photos, not layers, are spread over the cores.
/// </summary>
internal sealed partial class NetworkSession : IDisposable
{
    private readonly InferenceSession _session;
    private readonly RunOptions _runOptions;
    private readonly string[] _inputs;

    /// <param name="model">The network, with one output.</param>
    /// <param name="inputName">Its image input.</param>
    /// <param name="folder">Where weights that are stored outside the network's file lie.</param>
    public NetworkSession(byte[] model, string inputName, string folder)
    {
        RequireLibrary();
        using var options = new SessionOptions
        {
            IntraOpNumThreads = 1,
            InterOpNumThreads = 1,
            LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL,
        };
        options.AddSessionConfigEntry("session.model_external_initializers_file_folder_path", folder);
        _session = new InferenceSession(model, options);
        _runOptions = new RunOptions { LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL };
        _inputs = [inputName];
    }

    public static void RequireLibrary()
    {
        RefuseTelemetry();
        NativeDependency.Require(OperatingSystem.IsWindows() ? "onnxruntime" : "libonnxruntime", () => OrtEnv.Instance());
    }

    public IDisposableReadOnlyCollection<OrtValue> Run(Memory<float> tensor, long[] shape)
    {
        using var input = OrtValue.CreateTensorValueFromMemory(OrtMemoryInfo.DefaultInstance, tensor, shape);
        return _session.Run(_runOptions, _inputs, [input], _session.OutputNames);
    }

    public void Dispose()
    {
        _runOptions.Dispose();
        _session.Dispose();
    }

    // ONNX Runtime reports to its maker unless this is set before it loads. A value that the host has set stands.
    private static void RefuseTelemetry()
    {
        const string Variable = "ORT_DISABLE_TELEMETRY";
        if (Environment.GetEnvironmentVariable(Variable) is not null)
        {
            return;
        }

        Environment.SetEnvironmentVariable(Variable, "1");
        if (!OperatingSystem.IsWindows())
        {
            // There .NET keeps its own copy of the environment, which native code does not see.
            _ = SetEnv(Variable, "1", overwrite: 0);
        }
    }

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetEnv(string name, string value, int overwrite);
}
