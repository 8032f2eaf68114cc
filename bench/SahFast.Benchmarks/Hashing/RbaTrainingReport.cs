using System.Diagnostics;
using SahFast.Evaluation;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;
using static SahFast.Benchmarks.Hashing.HashingPeer;

namespace SahFast.Benchmarks.Hashing;

internal sealed class RbaTrainingReport() : Report("training-vectors", "Training on vectors beside NumPy and Faiss")
{
    private const int Dimension = DataSets.FashionMnistDimension;
    private const int Seeds = 3;

    public override void Run(ReportPage page)
    {
        using var folder = new ScratchFolder();
        using var peer = new PythonPeer(Script);
        var contest = new Contest(peer, folder);
        page.Paragraph(
            $"Fashion-MNIST (Zalando Research), 60,000 × {Dimension}, {CodeLength} bits, one thread. mAP is the mean over {Seeds} seeds, " +
            "by Hamming ranking of the first 500 test images, with 50 Euclidean neighbours as truth and ties averaged. " +
            "SahFast trains once beforehand, so that the times leave out the JIT.");
        contest.TimeRba(threads: 1);
        CompareRba(page, peer, contest);
        CompareItq(page, peer, contest);
        page.Heading("RBA on two threads").Paragraph(Scaling.Method)
            .Table(Scaling.Header, [Scaling.Measure(21, threads => () => contest.TimeRba(threads))]);
    }

    private static void CompareRba(ReportPage page, PythonPeer peer, Contest contest)
    {
        PeerAnswer Train(int seed, bool shortcuts) =>
            peer.Call("train_rba", CodeLength, seed, Lambda, Beta, shortcuts ? PrincipalSubspace.Iterations : Iterations, shortcuts);
        Outcome[] outcomes = contest.Run(HashMethod.Rba, seed => Train(seed, shortcuts: false), seed => Train(seed, shortcuts: true));
        BenchmarkException.ThrowUnless(
            outcomes.Max(outcome => outcome.Map) - outcomes.Min(outcome => outcome.Map) < 1,
            $"The mAPs disagree: {string.Join(", ", outcomes.Select(outcome => Show.Number(outcome.Map)))}.");
        page.Heading("RBA with its ITQ start").Paragraph(
            $"The peer has the same constants, in float32 {peer.Describe()}, blocked for the cache. It forms B·X as a dense product in " +
            "each iteration. SahFast takes two shortcuts on data of this size: it trains in a principal subspace, for " +
            $"{PrincipalSubspace.Iterations} iterations against the paper's {Iterations}, and it fits that subspace and ITQ's rotation " +
            "on samples of the rows. NumPy is timed without them and with them. Only SahFast goes on to refine and validate its encoder.");
        Tabulate(page, outcomes, "NumPy, the paper's algorithm", "NumPy, with SahFast's shortcuts");
        page.Headline("RBA training", "the paper's algorithm in NumPy", outcomes[0].Timing.SpeedOver(outcomes[1].Timing));
    }

    private static void CompareItq(ReportPage page, PythonPeer peer, Contest contest)
    {
        page.Heading("ITQ").Paragraph(
            $"The peer is `ITQTransform` of Debian's Faiss {peer.Call("load_faiss").Result} with its defaults. It trains on 32,768 of " +
            "the rows, normalises them, and does its products in the same OpenBLAS. SahFast's time includes fitting a decoder.");
        Tabulate(page, contest.Run(HashMethod.Itq, seed => peer.Call("train_faiss_itq", CodeLength, seed)), "Faiss");
    }

    private static void Tabulate(ReportPage page, Outcome[] outcomes, params string[] peers) => page.Table(
        ["Trainer", "Time", "SahFast's speed", "mAP"],
        outcomes.Zip(peers.Prepend("SahFast"), (outcome, name) => new[]
        {
            name, Show.Time(outcome.Timing.Seconds), Show.Ratio(outcomes[0].Timing.SpeedOver(outcome.Timing)), $"{outcome.Map:0.0}",
        }));

    private sealed record Outcome(Timing Timing, double Map);

    private sealed class Contest
    {
        private const int CodeBytes = CodeLength / 8;

        private readonly float[] _items = DataSets.ReadVectors(DataSets.FashionMnist("train"));
        private readonly float[] _queries = DataSets.ReadVectors(DataSets.FashionMnist("t10k"))[..(500 * Dimension)];
        private readonly PythonPeer _peer;
        private readonly ScratchFolder _folder;
        private readonly GroundTruth _truth;

        public Contest(PythonPeer peer, ScratchFolder folder)
        {
            (_peer, _folder) = (peer, folder);
            _truth = EuclideanSearch.Truth(_items, _queries, Dimension, 50, new Workspace(Environment.ProcessorCount));
            NpyWriter.Save(folder["queries.npy"], _queries, _queries.Length / Dimension, Dimension);
            peer.Load(folder["items.npy"], _items, Dimension);
        }

        public double TimeRba(int threads) =>
            Timing.Time(() => Trainer.Train(_items, Dimension, new TrainingOptions { Bits = CodeLength, Threads = threads }));

        /// <summary>SahFast's outcome, then each peer's. Each round has a new seed.</summary>
        public Outcome[] Run(HashMethod method, params Func<int, PeerAnswer>[] peers)
        {
            Func<int, (double Seconds, double Map)>[] trainers =
            [
                seed => Train(method, seed),
                .. peers.Select(train => (Func<int, (double, double)>)(seed =>
                    (train(seed).Seconds, Score(EncodeByPeer("items.npy"), EncodeByPeer("queries.npy"))))),
            ];
            (double Seconds, double Map)[][] rounds =
                [.. Enumerable.Range(0, Seeds).Select(seed => Array.ConvertAll(trainers, train => train(seed)))];
            return
            [
                .. trainers.Select((_, at) =>
                    new Outcome(new Timing(Array.ConvertAll(rounds, round => round[at].Seconds)), rounds.Average(round => round[at].Map))),
            ];
        }

        private (double Seconds, double Map) Train(HashMethod method, int seed)
        {
            long start = Stopwatch.GetTimestamp();
            HashModel model = Trainer.Train(_items, Dimension, new TrainingOptions { Method = method, Bits = CodeLength, Seed = seed });
            return (Timing.SecondsSince(start), Score(Encode(model, _items), Encode(model, _queries)));
        }

        private static byte[] Encode(HashModel model, float[] vectors)
        {
            byte[] codes = new byte[vectors.Length / Dimension * CodeBytes];
            model.CreateEncoder().Encode(vectors, codes);
            return codes;
        }

        private byte[] EncodeByPeer(string vectors)
        {
            _peer.Call("save_codes", _folder[vectors], _folder["codes"]);
            return File.ReadAllBytes(_folder["codes"]);
        }

        private double Score(byte[] items, byte[] queries)
        {
            void Distances(int query, Span<float> distances, int worker)
            {
                ulong code = BitConverter.ToUInt64(queries, query * CodeBytes);
                for (int item = 0; item < distances.Length; item++)
                {
                    distances[item] = ulong.PopCount(code ^ BitConverter.ToUInt64(items, item * CodeBytes));
                }
            }

            var workers = new Workers(Environment.ProcessorCount);
            return 100 * Scoreboard.Evaluate(_truth, items.Length / CodeBytes, Distances, new Measures(), workers).MeanAveragePrecision;
        }
    }
}
