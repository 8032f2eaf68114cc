using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using SahFast.Server.Http;

namespace SahFast.Server.Tests;

public sealed class VectorJsonTests
{
    [Fact]
    public void TheQuickParser_GivesTheNearestFloatOrNothing()
    {
        var random = new Random(1);
        int quick = 0;
        for (int trial = 0; trial < 100_000; trial++)
        {
            float near = (random.NextSingle() - 0.5f) * MathF.Pow(10, random.Next(-6, 12));
            double halfway = ((double)near + MathF.BitIncrement(near)) / 2;
            string[] texts = [Text(near, "R"), Text(near, "F9"), Text(halfway, "G17"), Text(halfway, "G19"), Text(halfway, "G12")];
            foreach (string text in texts)
            {
                if (VectorJson.TryParseQuickly(Encoding.ASCII.GetBytes(text), out float value))
                {
                    quick++;
                    Assert.Equal(float.Parse(text, CultureInfo.InvariantCulture), value);
                }
            }
        }

        Assert.InRange(quick, 150_000, 350_000);
        Assert.False(VectorJson.TryParseQuickly("18446744073709551616"u8, out _));
    }

    [Fact]
    public async Task Base64_IsTheSameVector()
    {
        using var folder = new TempFolder();
        await using Running server = await Running.Start(Running.For(Samples.Save(folder["whole.sahx"])));
        float[] vector = Samples.Vectors(1, seed: 5)[0];
        string packed = Convert.ToBase64String(MemoryMarshal.AsBytes(vector.AsSpan()));
        await server.Ask("POST /items/batch", new { items = new[] { new { id = 999, vector = packed } } });

        Hit[] hits = (await server.Ask("POST /search", new { vector })).Hits;
        Assert.Equal(999, hits[0].Id);
        Assert.Equal(hits, (await server.Ask("POST /search", new { vector = packed })).Hits);
        Assert.Equal(
            hits, Answer.HitsOf((await server.Ask("POST /search/batch", new { vectors = new[] { packed } }))["results"][0]!["hits"]!));
    }

    private static string Text(IFormattable number, string format) => number.ToString(format, CultureInfo.InvariantCulture);
}
