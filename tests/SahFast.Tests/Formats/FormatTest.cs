using System.Text;
using SahFast.Formats;

namespace SahFast.Tests.Formats;

/// <summary>A scratch folder, and the assertions that the readers' tests share.</summary>
public abstract class FormatTest : IDisposable
{
    private protected TempFolder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    protected string Save(string name, byte[] content)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Folder[name])!);
        File.WriteAllBytes(Folder[name], content);
        return Folder[name];
    }

    protected string Save(string name, string text) => Save(name, Encoding.UTF8.GetBytes(text));

    protected static void AssertVectors(string path, int dimension, IEnumerable<double> expected)
    {
        using var file = VectorFile.Open(path);
        Assert.Equal(dimension, file.Dimension);
        Assert.Equal(expected.Select(value => (float)value), file.ReadAll());
    }

    /// <summary>All that is said about a file while it is opened.</summary>
    protected static string NoticesOf(string path)
    {
        List<string> notices = [];
        VectorFile.Open(path, new ReadOptions { Notice = notices.Add }).Dispose();
        return string.Join('\n', notices);
    }

    protected static void AssertRefused(string path, string cause) => AssertRefused(path, cause, () =>
    {
        using var file = VectorFile.Open(path);
        file.ReadAll();
    });

    protected static void AssertRefused(string path, string cause, Action read)
    {
        string message = Assert.Throws<InvalidDataException>(read).Message;
        Assert.StartsWith(path, message, StringComparison.Ordinal);
        Assert.Contains(cause, message, StringComparison.Ordinal);
    }
}
