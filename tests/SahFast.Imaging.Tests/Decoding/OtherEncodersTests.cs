using System.Diagnostics;
using SahFast.Imaging.Decoding;

namespace SahFast.Imaging.Tests.Decoding;

public sealed class OtherEncodersTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [ProgramsFact("convert", "tiffcp")]
    public void EveryTiffLayout_ShowsWhatImageMagickReads() =>
        AssertShown("tiff", leastFiles: 80, name => name.StartsWith("jpeg", StringComparison.Ordinal) || name[0] == 'l' ? 2 : 0.6);

    [ProgramsFact("convert", "heif-enc")]
    public void HeifColoursAndAlpha_AreConvertedToSrgb() => AssertShown("heif", leastFiles: 8, _ => 3.5);

    private void AssertShown(string kind, int leastFiles, Func<string, double> tolerance)
    {
        string script = Path.Combine(AppContext.BaseDirectory, "Decoding", "layouts.py");
        var start = new ProcessStartInfo("/usr/bin/python3", ["-B", script, kind]) { WorkingDirectory = _folder["."] };
        using var maker = Process.Start(start)!;
        maker.WaitForExit();
        Assert.Equal(0, maker.ExitCode);

        string[] shown = Directory.GetFiles(_folder["."], "*.shown");
        Assert.InRange(shown.Length, leastFiles, int.MaxValue);
        IEnumerable<string> unlike =
            from path in shown
            let name = Path.GetFileNameWithoutExtension(path)
            let difference = TestPhotos.MeanDifference(PhotoDecoder.Decode(path), PhotoDecoder.Decode(_folder[name]))
            where difference > tolerance(name)
            select $"{name}: {difference:F1}";
        Assert.False(unlike.Any(), string.Join(", ", unlike));
    }

    private sealed class ProgramsFactAttribute : FactAttribute
    {
        public ProgramsFactAttribute(params string[] programs)
        {
            bool hasAll = Directory.Exists("/usr/lib/python3/dist-packages/PIL") && Directory.Exists("/usr/lib/python3/dist-packages/numpy")
                && programs.All(program => File.Exists($"/usr/bin/{program}"));
            Skip = hasAll ? null : $"needs Debian's python3-pil and python3-numpy, and {string.Join(" and ", programs)}";
        }
    }
}
