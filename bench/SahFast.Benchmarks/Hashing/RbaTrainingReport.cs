using SahFast.Evaluation;
using SahFast.Formats;
using SahFast.Hashing;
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
            $"Fashion-MNIST (Zalando Research), 60,000 × {Dimension}, {CodeLength} bits, one thread, {Seeds} seeds. " +
            "mAP is the mean over the seeds, by Hamming ranking of the first 500 test images, with 50 Euclidean neighbours as truth and ties averaged. " +
            $"The RBA peer is the same algorithm, constants and iterations in float32 {peer.Describe()}, blocked for the cache; " +
            "it forms B·X as a dense product in each iteration. " +
            $"The ITQ peer is `ITQTransform` of Debian's Faiss {peer.Call("load_faiss").Result} with its defaults: " +
            "it trains on 32,768 of the rows, normalises them, and does its heavy work in the same OpenBLAS.");

        Outcome rba = contest.Run(HashMethod.Rba, seed => peer.Call("train_rba", CodeLength, seed, Lambda, Beta, Iterations));
        BenchmarkException.ThrowUnless(
            Math.Abs(rba.OurMap - rba.PeerMap) < 1, $"RBA's mAP is {rba.OurMap:0.0}, and NumPy's {rba.PeerMap:0.0}.");
        Outcome itq = contest.Run(HashMethod.Itq, seed => peer.Call("train_faiss_itq", CodeLength, seed));
        page.Table(
            ["Method", "Peer", "SahFast's time", "Peer's time", "Speed", "SahFast's mAP", "Peer's mAP"],
            [["RBA with its ITQ start", "NumPy", .. rba.Cells], ["ITQ", "Faiss", .. itq.Cells]]);
        page.Headline("RBA training", "NumPy", rba.Ours.SpeedOver(rba.Theirs));

        Timing[] threads = Timing.AlternateSelfTimed(3, () => contest.TimeRba(threads: 1), () => contest.TimeRba(threads: 2));
        page.Heading("Two threads").Table(
            ["Method", "One thread", "Two threads", "Gain"],
            [["RBA with its ITQ start", Show.Time(threads[0].Seconds), Show.Time(threads[1].Seconds),
                Show.Ratio(threads[1].SpeedOver(threads[0]))]]);
    }

    private sealed record Outcome(Timing Ours, Timing Theirs, double OurMap, double PeerMap)
    {
        public string[] Cells =>
            [Show.Time(Ours.Seconds), Show.Time(Theirs.Seconds), Show.Ratio(Ours.SpeedOver(Theirs)), $"{OurMap:0.0}", $"{PeerMap:0.0}"];
    }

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

        public Outcome Run(HashMethod method, Func<int, PeerAnswer> trainPeer)
        {
            List<double> ourMaps = [], peerMaps = [];
            double Ours()
            {
                HashModel? model = null;
                var options = new TrainingOptions { Method = method, Bits = CodeLength, Seed = ourMaps.Count };
                double seconds = Timing.Time(() => model = Trainer.Train(_items, Dimension, options));
                ourMaps.Add(Score(Encode(model!, _items), Encode(model!, _queries)));
                return seconds;
            }

            double Theirs()
            {
                double seconds = trainPeer(peerMaps.Count).Seconds;
                peerMaps.Add(Score(EncodeByPeer("items.npy"), EncodeByPeer("queries.npy")));
                return seconds;
            }

            Timing[] timings = Timing.AlternateSelfTimed(Seeds, Ours, Theirs);
            return new Outcome(timings[0], timings[1], ourMaps.Average(), peerMaps.Average());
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
