using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using SahFast.Hashing;
using SahFast.Search;

namespace SahFast.Imaging.Folders;

/// <summary>What a photo index records of how it was made, and whether that is what a run asks for.</summary>
internal sealed class IndexRecipe(FeatureExtractor extractor, PhotoIndexOptions options)
{
    public const string FolderKey = "photos.folder";

    private const string TrainingKey = "photos.training";
    private const string TrainingPhotosKey = "photos.trained-on";

    public static long TrainingPhotos(HashIndex index) =>
        long.TryParse(index.Properties.GetValueOrDefault(TrainingPhotosKey), CultureInfo.InvariantCulture, out long photos)
            ? photos
            : index.Model!.TrainingSamples;

    public bool IsMetBy(HashIndex index) => index.Properties.ContainsKey(FolderKey)
        && extractor.Suits(index.Model)
        && (options.KeepVectors ?? index.KeepsVectors) == index.KeepsVectors
        && (options.Model is null || options.Model.ToBytes().AsSpan().SequenceEqual(index.Model!.ToBytes()))
        && (options.Training is null || Describe(options.Training) == index.Properties.GetValueOrDefault(TrainingKey));

    /// <summary>Whether an interrupted run was making what this one would, given the index that both replace.</summary>
    public bool IsBegunBy(HashIndex draft, HashIndex? former)
    {
        if (!LendsSettings(former))
        {
            return IsMetBy(draft);
        }

        bool isTrainedAlike = options.Model is not null || Describe(TrainingOf(draft)) == Describe(options.Training ?? TrainingOf(former));
        return IsMetBy(draft) && isTrainedAlike && draft.KeepsVectors == (options.KeepVectors ?? former.KeepsVectors);
    }

    /// <summary>An empty index, with the model that was given or one trained on the folder.</summary>
    /// <param name="folder">The photos.</param>
    /// <param name="run">Extracts them.</param>
    /// <param name="former">The index being replaced, whose settings stand where no others are given.</param>
    public HashIndex CreateIndex(PhotoFolder folder, PhotoRun run, HashIndex? former)
    {
        former = LendsSettings(former) ? former : null;
        TrainingOptions training = options.Training ?? (former is null ? null : TrainingOf(former))
            ?? new TrainingOptions { Bits = PhotoTraining.DefaultBitsFor(extractor) };
        (HashModel model, int photos) = options.Model is { } given
            ? (given, 0)
            : PhotoTraining.Train(folder, run, training, options.TrainingPhotos);
        var index = new HashIndex(model, options.KeepVectors ?? former?.KeepsVectors ?? true);
        index.SetProperty(FolderKey, folder.Root);
        if (options.Model is null)
        {
            index.SetProperty(TrainingKey, Describe(training));
            index.SetProperty(TrainingPhotosKey, photos.ToString(CultureInfo.InvariantCulture));
        }

        return index;
    }

    private bool LendsSettings([NotNullWhen(true)] HashIndex? former) =>
        former is not null && former.Properties.ContainsKey(FolderKey) && extractor.Suits(former.Model);

    private static string Describe(TrainingOptions training) => FeatureDescription.Format(
        (training.Method ?? HashMethod.Sah).ToString().ToLowerInvariant(),
        ("bits", training.Bits),
        ("seed", training.Seed),
        ("paper", training.Paper),
        ("lambda", training.Lambda),
        ("beta", training.Beta),
        ("gamma", training.Gamma),
        ("mu", training.Mu),
        ("iterations", training.Iterations),
        ("rounds", training.Rounds),
        ("cells", training.Cells),
        ("metric", training.Metric == Metric.Euclidean ? null : training.Metric));

    private static TrainingOptions TrainingOf(HashIndex index)
    {
        var recorded = new FeatureDescription(index.Properties.GetValueOrDefault(TrainingKey, ""));
        T? Setting<T>(string key)
            where T : struct, IParsable<T> => recorded[key] is null ? null : recorded.Get<T>(key);

        return new TrainingOptions
        {
            Method = index.Model!.Method,
            Bits = index.Bits,
            Metric = index.Model.Metric,
            Cells = Setting<int>("cells"),
            Seed = Setting<long>("seed") ?? 0,
            Paper = Setting<bool>("paper") ?? false,
            Lambda = Setting<double>("lambda"),
            Beta = Setting<double>("beta"),
            Gamma = Setting<double>("gamma"),
            Mu = Setting<double>("mu"),
            Iterations = Setting<int>("iterations"),
            Rounds = Setting<int>("rounds"),
        };
    }
}
