using System.Runtime.InteropServices;
using SahFast.Embedding;
using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Pooling;
using SahFast.Search.Segments;
using static SahFast.Native.ModelExports;
using static SahFast.Native.Pointers;

namespace SahFast.Native;

/// <summary>The functions of sahfast.h that train models, store them, and apply them to whole batches.</summary>
internal static class TrainingExports
{
    [UnmanagedCallersOnly(EntryPoint = "sahfast_model_train")]
    public static Status Train(nint vectors, nuint length, int dimension, nint options, nint model) =>
        Errors.Guard((vectors, length, dimension, options, model), static call => Create(call.model, nameof(model), () => Trainer.Train(
            new CallerMemory(call.vectors, call.length, nameof(vectors)).Memory, call.dimension, Read(call.options), CallMonitor.Current,
            CallMonitor.Cancellation)));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_model_train_sets")]
    public static Status TrainSets(nint sets, nint options, nint model) => Errors.Guard((sets, options, model), static call => Create(
        call.model, nameof(model),
        () => Trainer.Train(new CallerSets(call.sets), Read(call.options), CallMonitor.Current, CallMonitor.Cancellation)));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_model_describe")]
    public static Status Describe(nint model, nint json) => Errors.Guard((model, json), static call =>
        ResultBuffer.At(call.json, nameof(json)).FillWithJson(writer =>
        {
            writer.WriteChoice<HashMethod>("method", Model(call.model).Method);
            writer.WriteTexts("warnings", Model(call.model).TrainingWarnings);
        }));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_model_save")]
    public static Status Save(nint model, nint path) => Errors.Guard((model, path), static call =>
        Model(call.model).Save(Text(call.path, nameof(path))));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_model_to_bytes")]
    public static Status ToBytes(nint model, nint bytes) => Errors.Guard((model, bytes), static call =>
        ResultBuffer.At(call.bytes, nameof(bytes)).Fill<byte>(Model(call.model).ToBytes()));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_model_from_bytes")]
    public static Status FromBytes(nint bytes, nuint length, nint model) => Errors.Guard((bytes, length, model), static call =>
        Create(call.model, nameof(model), () => HashModel.FromBytes(Array<byte>(call.bytes, call.length, nameof(bytes)))));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_model_pool")]
    public static Status Pool(nint model, nint sets, int threads, nint vectors, nuint length) =>
        Errors.Guard((model, sets, threads, vectors, length), static call =>
        {
            (HashModel source, CallerSets given) = (Model(call.model), new CallerSets(call.sets));
            PoolingRule rule = source.Pooling
                ?? throw new InvalidOperationException("this model was trained on vectors, and cannot pool sets of local features");
            Span<float> destination = given.Dimension == source.Dimension
                ? Rows<float>(call.vectors, call.length, given.Count, source.PooledDimension, nameof(vectors))
                : throw new ArgumentException($"the features have {given.Dimension} dimensions, and the model takes {source.Dimension}");
            var workers = new Workers(ThreadCount(call.threads), CallMonitor.Cancellation);
            PooledSets.Of(given, rule, workers, CallMonitor.Current).Vectors.Data.CopyTo(destination);
        });

    [UnmanagedCallersOnly(EntryPoint = "sahfast_model_encode")]
    public static Status Encode(nint model, nint vectors, nuint vectorsLength, int threads, nint codes, nuint codesLength) =>
        Errors.Guard((model, vectors, vectorsLength, threads, codes, codesLength), static call =>
        {
            HashModel source = Model(call.model);
            ReadOnlySpan<float> rows = Array<float>(call.vectors, call.vectorsLength, nameof(vectors));
            int count = source.Cells > 0 ? throw new InvalidOperationException(HashModel.NoBareCodes)
                : rows.Length % source.PooledDimension == 0 ? rows.Length / source.PooledDimension
                : throw new ArgumentException($"{rows.Length} values are not whole rows of the model's {source.PooledDimension}");
            new ParallelEncoder(source, CallMonitor.Cancellation).Encode(
                rows, Rows<byte>(call.codes, call.codesLength, count, source.CodeBytes, nameof(codes)), 0, ThreadCount(call.threads));
        });

    [UnmanagedCallersOnly(EntryPoint = "sahfast_gmp")]
    public static Status Gmp(nint sets, nint mu, int paper, int threads, nint vectors, nuint length) =>
        Errors.Guard((sets, mu, paper, threads, vectors, length), static call =>
        {
            var given = new CallerSets(call.sets);
            ref double ridge = ref Deref<double>(call.mu, nameof(mu));
            new TrainingOptions { Mu = Given(ridge) }.Validate();
            Span<float> destination = Rows<float>(call.vectors, call.length, given.Count, given.Dimension, nameof(vectors));
            var workspace = new Workspace(ThreadCount(call.threads), CallMonitor.Cancellation);
            PooledSets pooled = PoolingTraining.Pool(
                given, FeatureEmbedding.None, Given(ridge), call.paper != 0, workspace, CallMonitor.Current);
            pooled.Vectors.Data.CopyTo(destination);
            ridge = pooled.Rule.Mu;
        });

    private static TrainingOptions Read(nint options)
    {
        Options given = Sized<Options>(options, nameof(options));
        var read = new TrainingOptions
        {
            Method = given.Method == 0 ? null : (HashMethod)(given.Method - 1),
            Iterations = Given(given.Iterations),
            Rounds = Given(given.Rounds),
            Embedding = given.Embedding,
            Paper = given.Paper != 0,
            Threads = ThreadCount(given.Threads),
            Seed = given.Seed,
            Lambda = Given(given.Lambda),
            Beta = Given(given.Beta),
            Gamma = Given(given.Gamma),
            Mu = Given(given.Mu),
        };
        return read.Method == HashMethod.Rbq ? throw new ArgumentException($"method is {given.Method}, which is no SAHFAST_METHOD value")
            : given.Bits == 0 ? read
            : read with { Bits = given.Bits };
    }

    private static T? Given<T>(T value)
        where T : struct, IEquatable<T> => value.Equals(default) ? null : value;

    private readonly record struct Options(
        nuint Size, int Method, int Bits, int Iterations, int Rounds, FeatureEmbedding Embedding, int Paper, int Threads, long Seed,
        double Lambda, double Beta, double Gamma, double Mu);
}
