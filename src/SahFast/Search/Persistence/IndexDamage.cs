namespace SahFast.Search.Persistence;

internal static class IndexDamage
{
    public static InvalidDataException Of(string path, string cause) => new($"{path}: the index is damaged: {cause}");
}
