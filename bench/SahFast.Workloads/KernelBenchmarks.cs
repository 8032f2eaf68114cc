using BenchmarkDotNet.Attributes;
using SahFast.LinearAlgebra;

namespace SahFast.Workloads;

public class KernelBenchmarks
{
    private const int Order = 512;

    private readonly Workspace _workspace = new(1);
    private readonly Matrix<float> _input = Matrices.PositiveDefinite<float>(Order);
    private readonly Matrix<float> _output = new(Order, Order);
    private readonly Matrix<float> _vectors = new(Order, Order);
    private readonly float[] _values = new float[Order];

    [Benchmark]
    public void Gemm512() => Gemm.Multiply<float>(1, _input, Op.None, _input, Op.None, 0, _output, _workspace);

    [Benchmark]
    public bool Cholesky512() => Cholesky.TryFactor(CopyOfInput().Span, _workspace);

    [Benchmark]
    public void Eigen512() => SymmetricEigen.Decompose(CopyOfInput().Span, _values, _vectors.Span, _workspace);

    private Matrix<float> CopyOfInput()
    {
        _input.Data.CopyTo(_output.Data, 0);
        return _output;
    }
}
