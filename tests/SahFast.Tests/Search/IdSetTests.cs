using SahFast.Search;

namespace SahFast.Tests.Search;

public class IdSetTests
{
    [Theory]
    [InlineData(0, 0, 1)]
    [InlineData(500, -300, 700)]
    [InlineData(500, 0, 1_000_000)]
    [InlineData(500, long.MaxValue - 900, long.MaxValue)]
    [InlineData(500, long.MinValue, long.MaxValue)]
    public void Set_HoldsWhatAHashSetHolds(int count, long least, long limit)
    {
        var random = new Random(count);
        long[] ids = [.. Enumerable.Range(0, count).Select(_ => random.NextInt64(least, limit))];
        long[] asked = [0, long.MinValue, long.MaxValue, .. ids.SelectMany(id => new[] { id - 1, id, id + 1, id - 64, id + 64 })];
        foreach (IdSet set in (IdSet[])[new(ids), new([.. ids.Distinct().Order()])])
        {
            Assert.Equal(ids.Distinct().Order(), set.Ids.ToArray());
            Assert.Equal(asked.Select(ids.ToHashSet().Contains), asked.Select(set.Contains));
        }
    }
}
