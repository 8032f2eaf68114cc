using SahFast.LinearAlgebra;

namespace SahFast.Models;

/// <summary>The named texts, numbers and arrays that a model consists of. A getter refuses a part that is missing or misshapen.</summary>
internal sealed class ModelParts
{
    private readonly HashSet<string> _vectors = [];
    private readonly HashSet<string> _rounded = [];

    /// <summary>The oldest format version that can hold these parts.</summary>
    public int Version { get; set; } = 1;

    public SortedDictionary<string, string> Texts { get; } = new(StringComparer.Ordinal);

    public SortedDictionary<string, double> Numbers { get; } = new(StringComparer.Ordinal);

    public SortedDictionary<string, Matrix<float>> Arrays { get; } = new(StringComparer.Ordinal);

    public static InvalidDataException Damaged(string cause) => new($"the model is damaged: {cause}");

    public void SetVector(string name, float[] values)
    {
        Arrays[name] = new Matrix<float>(values, 1, values.Length);
        _vectors.Add(name);
    }

    /// <summary>Whether the array was set as a vector, and is not just a matrix of one row.</summary>
    public bool IsVector(string name) => _vectors.Contains(name);

    /// <summary>Sets an array that <see cref="ByteRows"/> has rounded, and that is stored in a byte an entry.</summary>
    public void SetRounded(string name, Matrix<float> matrix)
    {
        Arrays[name] = matrix;
        _rounded.Add(name);
        Version = Math.Max(Version, ModelFile.RoundedVersion);
    }

    public bool IsRounded(string name) => _rounded.Contains(name);

    public void SetChoice<T>(string name, T value)
        where T : struct, Enum => Texts[name] = value.ToString();

    public T GetChoice<T>(string name)
        where T : struct, Enum =>
        Texts.TryGetValue(name, out string? text) && Enum.GetNames<T>().Contains(text)
            ? Enum.Parse<T>(text)
            : throw Damaged($"its {name} is missing or unknown");

    public double GetPositive(string name) =>
        Numbers.TryGetValue(name, out double value) && value > 0 ? value : throw Damaged($"{name} is missing or not positive");

    public double GetNumber(string name, double least, double most) =>
        Numbers.TryGetValue(name, out double value) && value >= least && value <= most
            ? value
            : throw Damaged($"{name} is missing or out of range");

    /// <summary>An array of the given shape; null stands for any size up to <see cref="Limits.MaxDimension"/>.</summary>
    public Matrix<float> GetMatrix(string name, int? rows, int? columns)
    {
        if (!Arrays.TryGetValue(name, out Matrix<float>? matrix))
        {
            throw Damaged($"{name} is missing");
        }

        return Fits(matrix.Rows, rows) && Fits(matrix.Columns, columns)
            ? matrix
            : throw Damaged($"{name} is {matrix.Rows}×{matrix.Columns}, which does not fit the rest");

        static bool Fits(int size, int? expected) => expected is null ? size is >= 1 and <= Limits.MaxDimension : size == expected;
    }

    public float[] GetVector(string name, int length) => GetMatrix(name, 1, length).Data;
}
