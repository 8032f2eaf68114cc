using SahFast.Evaluation;
using SahFast.Hashing;
using static SahFast.Benchmarks.Hashing.HashingPeer;

namespace SahFast.Benchmarks.Hashing;

internal sealed class SahTrainingReport() : Report("training-sets", "Training on sets of local features beside NumPy")
{
    private const int Sets = 1000;
    private const int Features = 1369;
    private const int Dimension = 512;
    private const int ScoredSets = 200;

    public override void Run(ReportPage page)
    {
        using var peer = new PythonPeer(Script);
        float[][] maps = Share(peer);
        HashModel? model = null;
        var options = new TrainingOptions { Bits = CodeLength, Beta = Beta };
        double Ours(int threads) =>
            Timing.Time(() => model = Trainer.Train(new FeatureSets(maps, Dimension), options with { Threads = threads }));

        string[] scaling = Scaling.Measure(11, threads => () => Ours(threads));
        double ourError = ErrorOf(model!, maps);
        string[] Compare(string route, bool iterative)
        {
            (double mu, double gamma) = (model!.Pooling!.Mu, model.Pooling.Joint!.Gamma);
            Timing[] times = Timing.AlternateSelfTimed(
                3,
                () => Ours(1),
                () => peer.Call("train_sah", CodeLength, 0, Lambda, Beta, Iterations, Rounds, mu, gamma, iterative).Seconds);
            double speed = times[0].SpeedOver(times[1]), theirError = peer.Call("reconstruction_error", ScoredSets).Result.GetDouble();
            BenchmarkException.ThrowUnless(
                Math.Abs(ourError / theirError - 1) < 0.1, $"SAH's error is {ourError:G3}, and NumPy's {theirError:G3}.");
            if (!iterative)
            {
                page.Headline("SAH training", "NumPy's closed form", speed);
            }

            return [route, .. times.Select(time => Show.Time(time.Seconds)), Show.Ratio(speed), $"{ourError:0.000}", $"{theirError:0.000}"];
        }

        page.Paragraph(
            $"SAH on {Sets:N0} sets of {Features}×{Dimension} in memory, {CodeLength} bits, one thread. {SyntheticMaps.Description} The " +
            $"peer is the same algorithm, constants and iterations in float32 {peer.Describe()}. Like SahFast it keeps only GMP's " +
            "vector and its scale of a set between rounds. β is given, which turns off the ridge that SahFast adds by default on few " +
            $"samples. The error is the relative reconstruction error of the first {ScoredSets} sets.");
        page.Table(
            ["NumPy pools by", "SahFast's time", "NumPy's time", "Speed", "SahFast's error", "NumPy's error"],
            [Compare("the paper's closed form: SYRK and Cholesky", false), Compare("conjugate gradients, as SahFast does", true)]);
        page.Heading("Two threads").Paragraph(Scaling.Method).Table(Scaling.Header, [scaling]);
    }

    private static float[][] Share(PythonPeer peer)
    {
        using var folder = new ScratchFolder();
        var source = new SyntheticMaps(Sets, Features, Dimension);
        float[][] maps = source.ToArrays();
        source.Save(folder["sets.npy"], maps);
        peer.Call("load", folder["sets.npy"]);
        return maps;
    }

    private static double ErrorOf(HashModel model, float[][] maps)
    {
        HashEncoder encoder = model.CreateEncoder();
        var error = new ReconstructionError(Dimension);
        (float[] pooled, float[] rebuilt, byte[] code) = (new float[Dimension], new float[Dimension], new byte[model.CodeBytes]);
        foreach (float[] map in maps.Take(ScoredSets))
        {
            encoder.Pool(map, pooled);
            encoder.Encode(pooled, code);
            encoder.Decode(code, rebuilt);
            error.Add(pooled, rebuilt);
        }

        return error.Relative!.Value;
    }
}
