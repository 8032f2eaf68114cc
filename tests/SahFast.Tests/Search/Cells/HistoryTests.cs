namespace SahFast.Tests.Search.Cells;

/// <summary>Whatever happens to an index, its recall holds. SAHFAST_HISTORIES asks for more and longer histories.</summary>
public sealed class HistoryTests
{
    private static readonly int? Asked = int.TryParse(Environment.GetEnvironmentVariable("SAHFAST_HISTORIES"), out int many) ? many : null;

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, Asked ?? 3)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Recall_HoldsAfterEveryStep(int seed)
    {
        using var history = new History(seed, isKeptUp: seed % 2 == 1);
        List<string> story = [];
        foreach (History.Step step in history.Steps(Asked is null ? 1 : 2))
        {
            story.Add(history.Take(step));
            foreach ((string audience, float[][] queries) in history.Audiences())
            {
                foreach ((int hits, double recall) in history.Recalls(queries))
                {
                    Assert.True(
                        recall >= History.Recall - 0.03, $"{recall:0.000} at {hits} hits for {audience} after {string.Join(", ", story)}");
                }
            }
        }
    }
}
