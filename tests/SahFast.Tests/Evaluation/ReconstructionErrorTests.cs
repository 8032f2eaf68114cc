using SahFast.Evaluation;

namespace SahFast.Tests.Evaluation;

public class ReconstructionErrorTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(1e6f)]
    public void Relative_IsTheResidualOverTheScatter(float offset)
    {
        // The mean is (2, 1), so the scatter is 5 + 1 + 8.
        var error = new ReconstructionError(2);
        error.Add([offset, 0], [offset + 1, 0]);
        Assert.Null(error.Relative);
        error.Add([offset + 2, 0, offset + 4, 3], [offset + 2, 0, offset + 4, 1]);
        Assert.Equal((1 + 4) / 14.0, error.Relative!.Value, 1e-9);
    }
}
