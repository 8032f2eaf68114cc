using SahFast.Hashing;
using SahFast.Search.Segments;

namespace SahFast.Search.Tuning;

/// <summary>Spares an index that has merely grown the pilots, which are much of a small one's training.</summary>
internal static class LastDesign
{
    // Pilots run again when the index has grown by this factor since it could first be trained, and by its powers.
    private const int PilotGrowth = 8;
    private const double CellsPower = 0.6;

    /// <summary>The options with the present model's bits, and its cells grown with the items, if those still stand.</summary>
    public static RecallOptions Extend(RecallOptions options, Snapshot state)
    {
        long count = state.VectorCount;
        if (state.Tuning!.Training is not { Items: > 0 } last || Stage(last.Items) != Stage(count)
            || last.Removed > last.Items / 4 || state.Strays > count / 32)
        {
            return options;
        }

        HashModel model = state.Model!.Value;
        double cells = model.Cells * Math.Pow((double)count / last.Items, CellsPower);
        return options with { Bits = model.Bits, Cells = options.Cells ?? (int)Math.Clamp(cells, 1, IndexDesign.MostCells(count)) };
    }

    private static int Stage(long items) => (int)Math.Log((double)items / SearchTuning.ExactItems, PilotGrowth);
}
