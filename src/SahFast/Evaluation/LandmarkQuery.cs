namespace SahFast.Evaluation;

/// <summary>An Oxford or Paris query: a box, in pixels, of one of the collection's photos.</summary>
internal readonly record struct LandmarkQuery(string Photo, float Left, float Top, float Right, float Bottom);
