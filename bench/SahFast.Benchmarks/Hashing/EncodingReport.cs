using System.Text.Json;
using SahFast.Benchmarks.LinearAlgebra;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.LinearAlgebra;

namespace SahFast.Benchmarks.Hashing;

internal sealed class EncodingReport() : Report("encoding", "Encoding one image or vector")
{
    private const int TrainingSets = 96;
    private const int RotatingImages = 24;

    public override void Run(ReportPage page)
    {
        OpenBlas.UseThreads(1);
        using var peer = new PythonPeer(HashingPeer.Script);
        Image[] images = [new(1369, 512), new(2000, 1024)];
        page.Paragraph(
            $"From local features to a {HashingPeer.CodeLength}-bit SAH code, Φ-step included, at the default μ, on one thread. " +
            $"{SyntheticMaps.Description} The LAPACK column is `ssyrk` and `spotrf` alone ({OpenBlas.Describe()}), the least that the " +
            $"paper's closed form costs. The others are the whole step in {peer.Describe()}: by that closed form, and by SahFast's own " +
            "route. The pooled vectors agree to 1e-4.");
        page.Table(
            ["Features", "SahFast", "LAPACK", "Speed", "NumPy, Cholesky", "Speed", "NumPy, conjugate gradients", "Speed"],
            images.Select(image => Compare(image, peer, page)));
        page.Heading("Latency, once warm")
            .Paragraph($"The calls rotate over {RotatingImages} images, more than the caches hold. Allocated is the total over all calls.")
            .Table(
                ["Input", "Calls", .. Latency.Header], [SetLatency(images[0], 2000), SetLatency(images[1], 1000), VectorLatency(100_000)]);
    }

    private static string[] Compare(Image image, PythonPeer peer, ReportPage page)
    {
        using var folder = new ScratchFolder();
        var features = new Matrix<float>(image.Maps.Generate(TrainingSets), image.Features, image.Dimension);
        NpyWriter.SaveArchive(folder["model.npz"], image.Model.ExportArrays());
        peer.Call("load_model", folder["model.npz"]);
        peer.Load(folder["features.npy"], features.Data, image.Dimension);

        HashEncoder encoder = image.Model.CreateEncoder();
        (byte[] code, float[] pooled) = (new byte[image.Model.CodeBytes], new float[image.Dimension]);
        encoder.Pool(features.Data, pooled);
        foreach (bool iterative in new[] { false, true })
        {
            peer.Call("encode", iterative);
            Agreement.Require<float>("The Φ-step", pooled, peer.Call("last_pooled").Result.Deserialize<float[]>());
        }

        var system = new Matrix<float>(image.Dimension, image.Dimension);
        Timing[] timings = Timing.AlternateSelfTimed(
            15,
            Timing.Turn(() => Timing.Time(() => encoder.EncodeSet(features.Data, code))),
            Timing.Turn(() => TimeLapack(features, (float)image.Model.Pooling!.Mu, system)),
            Timing.Turn(() => peer.Call("encode", false).Seconds),
            Timing.Turn(() => peer.Call("encode", true).Seconds));
        page.Headline($"Encoding {image.Name} features", "LAPACK", timings[0].SpeedOver(timings[1]));
        return
        [
            image.Name, Show.Time(timings[0].Seconds),
            .. timings.Skip(1).SelectMany(other => new[] { Show.Time(other.Seconds), Show.Ratio(timings[0].SpeedOver(other)) }),
        ];
    }

    private static double TimeLapack(Matrix<float> features, float mu, Matrix<float> system)
    {
        double seconds = Timing.Time(() => OpenBlas.Syrk(features, Op.Transpose, system));
        Syrk.MirrorLower(system.Span);
        for (int row = 0; row < system.Rows; row++)
        {
            system[row, row] += mu;
        }

        return seconds + Timing.Time(() => OpenBlas.Cholesky(system, 'L'));
    }

    private static string[] SetLatency(Image image, int calls)
    {
        float[][] sets = [.. Enumerable.Range(TrainingSets, RotatingImages).Select(image.Maps.Generate)];
        HashEncoder encoder = image.Model.CreateEncoder();
        byte[] code = new byte[image.Model.CodeBytes];
        Latency latency = Latency.Measure(calls, call => encoder.EncodeSet(sets[call % sets.Length], code));
        return [$"{image.Name} features", $"{calls:N0}", .. latency.Cells];
    }

    private static string[] VectorLatency(int calls)
    {
        Matrix<float> vectors = Matrices.Uniform<float>(2000, DataSets.FashionMnistDimension);
        HashModel model = Trainer.Train(vectors.Data, vectors.Columns, new TrainingOptions { Bits = HashingPeer.CodeLength });
        HashEncoder encoder = model.CreateEncoder();
        byte[] code = new byte[model.CodeBytes];
        Latency latency = Latency.Measure(calls, call => encoder.Encode(vectors.Row(call % vectors.Rows), code));
        return [$"One of {vectors.Rows:N0} vectors of {vectors.Columns}", $"{calls:N0}", .. latency.Cells];
    }

    private sealed record Image(int Features, int Dimension)
    {
        private HashModel? _model;

        public string Name => $"{Features}×{Dimension}";

        public SyntheticMaps Maps { get; } = new(TrainingSets, Features, Dimension);

        public HashModel Model =>
            _model ??= Trainer.Train(new FeatureSets(Maps.ToArrays(), Dimension), new TrainingOptions { Bits = HashingPeer.CodeLength });
    }
}
