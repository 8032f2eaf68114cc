namespace SahFast.Imaging;

/// <summary>A photo, or a folder of them, that was left out.</summary>
/// <param name="Name">Its path below the folder that was read, with forward slashes.</param>
/// <param name="Reason">Why, in a few words.</param>
public readonly record struct SkippedPhoto(string Name, string Reason);
