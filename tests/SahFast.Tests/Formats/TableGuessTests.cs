using SahFast.Formats;

namespace SahFast.Tests.Formats;

public class TableGuessTests : FormatTest
{
    private static readonly double[] Expected = [0.5, -1, 3, 0.5, -1, 3];

    [Theory]
    [InlineData("[0.5, -1.0, 3]")]
    [InlineData("[ 5.e-01\n -1.e+00\n  3.e+00]")]
    [InlineData("array([ 0.5, -1. ,\n        3. ],\n      shape=(3,), dtype=float32)")]
    [InlineData("tensor([[ 0.5000, -1.0000,  3.0000]], device='cuda:0',\n       grad_fn=<AddBackward0>)")]
    [InlineData("tf.Tensor([ 0.5 -1.   3. ], shape=(3,), dtype=float32)")]
    [InlineData("[np.float32(0.5), np.float32(-1.0), np.float32(3.0)]")]
    [InlineData("[0.5,-1,3]")]
    [InlineData("{0.5,-1,3}")]
    [InlineData("(0.5, -1.0, 3.0)")]
    public void APrintedVector_IsReadWhereverItStands(string cell)
    {
        string[] layouts = ["@", "\"@\"", "7,\"@\",x", "a\t@", "7,@,x", " 7 | @", "word @"];
        Assert.All(layouts, layout => AssertVectors(Save("a.txt", $"{layout}\n{layout}\n".Replace("@", cell)), 3, Expected));
    }

    [Fact]
    public void APrintedMatrix_GivesItsRows() => AssertVectors(Save("a.txt", "[[ 0.5 -1.  3. ]\n [ 0.5 -1.  3. ]]\n"), 3, Expected);

    [Fact]
    public void AVector_MayWrapOverThousandsOfLines()
    {
        string lines = string.Join("\n ", Enumerable.Repeat("1. 1.", 4000));
        AssertVectors(Save("a.csv", $"id,v\n1,\"[{lines}]\"\n"), 8000, Enumerable.Repeat(1.0, 8000));
    }

    [Theory]
    [InlineData("v\n\"[0.1 0.2 ... 0.8 0.9]\"\n", "'...'")]
    [InlineData("id,v\n1,\"tensor([0.1,  ..., 0.9])\"\n", "'...'")]
    [InlineData("id,v\n1,\"[0.1, 0.2, 0.3...\"\n", "'...'")]
    [InlineData("id,v\n1,\"[1, 2]\"\n2,\n3,\"[1, 2]\"\n", "line 3: the vector is missing")]
    [InlineData("id,v\n1,\"[1, 2]\"\n2,\"[1,, 2]\"\n", "line 3: a value of the vector is missing")]
    [InlineData("id,v\n1,\"[1, nan]\"\n", "'nan' is not a finite number")]
    [InlineData("id,v\n1,\"[[1, 2], [3, 4]]\"\n", "several vectors")]
    [InlineData("a,b\n\"[1, 2]\",\"[3, 4]\"\n", "'a', 'b'; choose one")]
    [InlineData("Vector(1.5,2,3,4)\nVector(1.5,2,3,4)\n", "part of a list")]
    public void ALossyCell_IsRefused(string text, string cause) => AssertRefused(Save("a.csv", text), cause);

    [Theory]
    [InlineData("text,v\n# One,\"[0.5,-1,3]\"\n# Two,\"[0.5,-1,3]\"\n", "")]
    [InlineData("# 0.5 -1 3\n[CLS] 0.5 -1 3\n", "leaving out 'column 1'")]
    [InlineData("0.5,-1,3\n# 9,9,9\n0.5,-1,3\n", "skipping 1 '#' comments among the rows, the first on line 2")]
    [InlineData("name,a,b,c\nx,0.5,-1,3\ny,0.5,-1,3\nTotal,1,-2,6\n", "leaving out line 4")]
    [InlineData("id,a,b,c\n1,0.5,-1,3\n2,0.5,-1,3\n,1,-2,6\nAverage,0.5,-1,3\n", "leaving out line 5")]
    [InlineData("the 0.5 -1 3\ntotal 0.5 -1 3\n", "line 2 looks like a row of totals")]
    [InlineData("e10,e11,e9\n-1,3,0.5\n-1,3,0.5\n", "'e9' to 'e11' are out of order")]
    [InlineData("e0,e1,e3\n0.5,-1,3\n0.5,-1,3\n", "a number is missing")]
    public void ARow_IsKeptOrItsLossIsTold(string text, string notice)
    {
        string path = Save("a.csv", text);
        AssertVectors(path, 3, Expected);
        Assert.Contains(notice, NoticesOf(path), StringComparison.Ordinal);
    }

    [Fact]
    public void Ids_LeaveOutTheTotalsToo() => Assert.Equal([4, 9], ListFile.ReadIds(Save("a.csv", "id,a,b\n4,1,2\n9,1,2\nTotal,2,4\n"), 2));

    [Fact]
    public void Keys_AreKnownAsFloatsAndDoubtedWhereTheModelNeedsThem()
    {
        string path = Save("a.txt", "1.00037e+05 0.5 1.5\n1.00074e+05 2.5 3.5\n1.00002e+05 4.5 5.5\n");
        AssertVectors(path, 2, [0.5, 1.5, 2.5, 3.5, 4.5, 5.5]);
        List<string> notices = [];
        using NumericArray kept = ArrayFile.Open(path, new ReadOptions { Dimension = 3, Notice = notices.Add });
        Assert.Equal(3, kept.RowLength);
        Assert.Contains("column 1 looks like keys", Assert.Single(notices), StringComparison.Ordinal);
    }

    [Fact]
    public void BareNumbers_SortedAsTextAreHeadings()
    {
        int[] order = [0, 1, 10, 2, 3, 4, 5, 6, 7, 8, 9];
        string path = Save("a.csv", $"{string.Join(',', order)}\n{string.Join(',', order.Select(number => $"{number}.5"))}\n");
        AssertVectors(path, 11, order.Order().Select(number => number + 0.5));
    }

    [Theory]
    [InlineData(100_000, 37, 1000, 2, "leaving out 'column 1'")] // rising
    [InlineData(100_000, 37, 101, 2, "leaving out 'column 1'")] // in no order
    [InlineData(0, 1, 3, 3, "column 1 looks like keys or labels")]
    public void KeysWithNoHeader_AreLeftOutOrDoubted(int first, int step, int period, int dimension, string notice)
    {
        IEnumerable<string> lines = Enumerable.Range(0, 20).Select(row => $"{first + (row * step % period)},{row}.5,-0.25\n");
        string path = Save("a.csv", string.Concat(lines));
        using var file = VectorFile.Open(path);
        Assert.Equal(dimension, file.Dimension);
        Assert.Contains(notice, NoticesOf(path), StringComparison.Ordinal);
    }
}
