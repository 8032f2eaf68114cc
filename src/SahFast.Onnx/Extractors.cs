using SahFast.Hashing;
using SahFast.Imaging;
using SahFast.Imaging.Sift;

namespace SahFast.Onnx;

/// <summary>Makes the extractor that a model was trained with.</summary>
public static class Extractors
{
    /// <summary>The extractor that the model's <see cref="HashModel.FeatureSource"/> describes.</summary>
    /// <param name="model">A model that was trained on photos, such as a photo index's.</param>
    /// <exception cref="InvalidDataException">The model was not trained on photos, or its network's file has changed.</exception>
    /// <exception cref="FileNotFoundException">Its network is no longer where it was.</exception>
    public static FeatureExtractor For(HashModel? model)
    {
        var description = FeatureDescription.Of(model);
        return Checked(model, description.Kind switch
        {
            SiftExtractor.Kind => SiftExtractor.From(description),
            CnnExtractor.Kind => new CnnExtractor(CnnExtractor.OptionsOf(description)),
            _ => throw new InvalidDataException(
                $"its model was trained on \"{model!.FeatureSource}\" features, which SahFast cannot extract"),
        });
    }

    internal static FeatureExtractor Checked(HashModel? model, FeatureExtractor extractor)
    {
        try
        {
            extractor.RequireSuits(model);
            return extractor;
        }
        catch (InvalidDataException)
        {
            extractor.Dispose();
            throw;
        }
    }
}
