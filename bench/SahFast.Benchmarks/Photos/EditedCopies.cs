using System.Drawing;
using SahFast.Cli.Commands;
using SahFast.Imaging;
using SahFast.Imaging.Decoding;
using SahFast.Imaging.Folders;

namespace SahFast.Benchmarks.Photos;

[Flags]
internal enum Edits
{
    Resized = 1,
    Recompressed = 2,
    Cropped = 4,
    Brightened = 8,
    All = Resized | Recompressed | Cropped | Brightened,
}

/// <summary>Writes a folder in which photo 2i is an original and photo 2i + 1 its edited copy.</summary>
internal static class EditedCopies
{
    public const string Method = "resized to 40–80%, saved at JPEG quality 25–60, trimmed by 2–8% on each side, brightened by 10–35%";

    public static Edits[] Kinds { get; } = Enum.GetValues<Edits>();

    public static Edits KindOf(int original) => Kinds[original % Kinds.Length];

    public static string Write(IEnumerable<PhotoFile> originals, string folder)
    {
        Directory.CreateDirectory(folder);
        foreach ((int number, string path) in originals.Select(photo => photo.Path).Index())
        {
            File.WriteAllBytes(Path.Combine(folder, $"{number:D4}-a.jpg"), File.ReadAllBytes(path));
            File.WriteAllBytes(
                Path.Combine(folder, $"{number:D4}-b.jpg"), Edit(PhotoDecoder.Decode(path), KindOf(number), new SeededRandom(number)));
        }

        return folder;
    }

    private static byte[] Edit(RgbImage photo, Edits edits, SeededRandom random)
    {
        float Trim() => edits.HasFlag(Edits.Cropped) ? random.Between(0.02, 0.08) : 0;
        var box = RectangleF.FromLTRB(photo.Width * Trim(), photo.Height * Trim(), photo.Width * (1 - Trim()), photo.Height * (1 - Trim()));
        RgbImage copy = photo.Crop(box, Size.Round(box.Size * (edits.HasFlag(Edits.Resized) ? random.Between(0.4, 0.8) : 1)));
        float gain = edits.HasFlag(Edits.Brightened) ? random.Between(1.1, 1.35) : 1;
        foreach (ref byte value in copy.Pixels.AsSpan())
        {
            value = (byte)Math.Min(255, value * gain);
        }

        return PhotoEncoder.Jpeg(copy, edits.HasFlag(Edits.Recompressed) ? 25 + random.Next(36) : 90);
    }
}
