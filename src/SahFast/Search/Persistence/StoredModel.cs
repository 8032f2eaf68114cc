using SahFast.Hashing;
using SahFast.Search.Segments;

namespace SahFast.Search.Persistence;

/// <summary>The model as an index's file holds it.</summary>
internal static class StoredModel
{
    public static Section Write(IndexModel? model) => model is null ? Section.Empty : MemorySection.Wrap(model.Value.ToBytes());

    public static IndexModel? Read(Section section, ItemShape shape, string path)
    {
        ReadOnlySpan<byte> bytes = section.ReadAll();
        HashModel? model;
        try
        {
            model = bytes.IsEmpty ? null : HashModel.FromBytes(bytes);
        }
        catch (InvalidDataException exception)
        {
            throw new InvalidDataException($"{path}: the index's model cannot be read: {exception.Message}", exception);
        }

        return !shape.Fits(model) ? throw IndexDamage.Of(path, "its model does not fit its items")
            : model is null ? null
            : new IndexModel(model);
    }
}
