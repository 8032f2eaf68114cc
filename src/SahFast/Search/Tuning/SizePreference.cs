using SahFast.Evaluation;
using SahFast.Hashing;
using SahFast.Hashing.Quantizing;
using SahFast.LinearAlgebra;
using SahFast.Search.Segments;

namespace SahFast.Search.Tuning;

/// <summary>
/// Chooses the finer code of an index that prefers size. What may be missed is shared between that code and the scan. The code's part
/// can be measured only while the true vectors are at hand, so the model remembers it, and each later measuring allows for it.
/// </summary>
internal static class SizePreference
{
    // A greater share would save few bytes, and make the scan much longer.
    private const double FineShare = 0.5;

    // With a greater loss, rivals from beyond the depth would count.
    private const double MostLoss = 0.06;
    private const int Depth = 24;

    // A query that the scan has failed has a place to spare, and loses nothing more to the code.
    private const double Overlap = 0.85;

    // With fewer items the axes would fit those alone, and take much of the room that they save.
    private const int LeastItemsPerDimension = 4;
    private const int SampleItems = 12_288;
    private const int FewestQueries = 50;
    private const int TrialValues = 12 << 20;
    private const int BlockItems = 1024;

    /// <summary>What the finer code takes from a recall that is measured against the index's own best ranking.</summary>
    public static double LossOf(HashModel model) => Overlap * (model.Quantizer?.Fine?.Loss ?? 0);

    /// <summary>The recall that a scan needs for the asked one to remain, or nearly all if the code has lost too much.</summary>
    public static double ScanRecall(HashModel model, double recall) => Math.Min(recall + LossOf(model), 1 - ((1 - recall) / 8));

    /// <summary>A freshly built state with a finer code in place of its vectors, if it prefers size and that makes it smaller.</summary>
    public static Snapshot Apply(Snapshot state, SampleQueries queries, Workspace workspace, Scratch? scratch)
    {
        HashModel model = Refine(state.Model!.Value, state, queries, workspace);
        return model == state.Model.Value
            ? state
            : new Recoder(model, workspace.Workers.Count, scratch, workspace.Workers.Cancellation)
            {
                StrayError = state.Tuning!.StrayErrorOfBuild,
            }.Apply(state);
    }

    /// <summary>The model with the shortest finer code that will do for the state's items; or as it is, if vectors are better.</summary>
    public static HashModel Refine(HashModel model, Snapshot state, SampleQueries queries, Workspace workspace)
    {
        int dimension = model.PooledDimension;
        if (!state.PrefersSize || model.TrainingSamples == 0 || model.Quantizer!.Fine is not null
            || state.VectorCount < Math.Max(SearchTuning.ExactItems, LeastItemsPerDimension * dimension))
        {
            return model;
        }

        long seed = state.Tuning!.Training?.Seed ?? 0;
        Matrix<float>? shaping = model.Quantizer.Shape is null ? null : queries.Half(odd: false).Vectors;
        queries = queries.UnseenBy(model);
        queries = queries.Vectors.Rows < FewestQueries ? SampleQueries.HeldOut(state, seed) : queries;
        queries = queries.Some(Math.Max(4 * FewestQueries, TrialValues / (Depth * dimension)));
        Matrix<float> sample = ItemSample.VectorsOf(state, ItemSample.Draw(state, SampleItems, seed));
        Neighbourhoods neighbourhoods = Neighbourhoods(state, queries, workspace) with { Shaping = shaping };
        var training = new FineTraining(model.Quantizer, sample, neighbourhoods, workspace);

        // Errors add in squares. Where each training halves its own, their sum stays near the first one's.
        double past = PastLoss(state), allowed = Math.Min(MostLoss, FineShare * (1 - state.Tuning.Recall));
        Quantizer? refined = training.Shortest(past > 0 ? allowed / 2 : allowed, past);
        return refined?.FineBytes < CompactVector.Bytes(dimension) ? model.With(refined!) : model;
    }

    // What the items have lost already, if the index has only their decoded vectors. Earlier codes count for the items that had them.
    private static double PastLoss(Snapshot state)
    {
        if (state.Shape.VectorBytes > 0 || state.Model!.Value.Quantizer!.Fine is not { } fine)
        {
            return 0;
        }

        double older = state.Tuning!.Training is { } last ? Math.Clamp((double)last.Items / state.VectorCount, 0, 1) : 1;
        return Math.Max(double.Hypot(fine.OwnLoss, Math.Sqrt(older) * fine.PastLoss), 1e-9);
    }

    /// <summary>Each query's true neighbours; and, where it has a <see cref="Family"/>, those that a stranger would have.</summary>
    private static Neighbourhoods Neighbourhoods(Snapshot state, SampleQueries queries, Workspace workspace)
    {
        Metric metric = state.Model!.Value.Metric;
        bool mayHaveFamily = queries.AreItems && metric != Metric.Dot;
        int wanted = 1 + (mayHaveFamily ? Family.MostMembers + Family.Strangers : Depth);
        var truth = new TrueNeighbours(queries.Vectors, metric, wanted, workspace);
        Observe(state, truth);
        List<int> rows = [], plain = [], strangers = [];
        List<long> ids = [];
        for (int query = 0; query < queries.Vectors.Rows; query++)
        {
            (long Id, float Distance)[] nearest = Array.FindAll(truth.Of(query).ToArray(), near => near.Id != queries.OwnIds?[query]);
            float reach = mayHaveFamily ? Family.Reach(nearest.Select(near => Family.Apart(near.Distance, metric))) : -1;
            plain.Add(rows.Count);
            Add(query, nearest);
            if (reach >= 0)
            {
                Add(query, nearest.Where(near => Family.Apart(near.Distance, metric) > reach));
            }

            strangers.Add(rows.Count - 1);
        }

        return new Neighbourhoods(queries.Vectors.Select([.. rows]), ItemSample.VectorsOf(state, [.. ids]), [[.. plain], [.. strangers]]);

        void Add(int query, IEnumerable<(long Id, float Distance)> nearest)
        {
            rows.Add(query);
            ids.AddRange(nearest.Take(Depth).Select(near => near.Id));
        }
    }

    private static void Observe(Snapshot state, TrueNeighbours truth)
    {
        var vectors = new Matrix<float>(BlockItems, state.Shape.VectorDimension);
        foreach (Segment segment in state.Segments)
        {
            foreach (int[] slots in Enumerable.Range(0, segment.Slots).Where(segment.IsSearched).Chunk(BlockItems))
            {
                for (int row = 0; row < slots.Length; row++)
                {
                    segment.ReadVector(slots[row], vectors.Row(row), state.Model);
                }

                truth.Observe(vectors.Data, Array.ConvertAll(slots, segment.IdAt));
            }
        }
    }
}
