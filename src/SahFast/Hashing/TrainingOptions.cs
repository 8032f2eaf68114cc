using SahFast.Embedding;

namespace SahFast.Hashing;

/// <summary>What to train. A value left unset takes a default that does not depend on the data's scale.</summary>
public sealed record TrainingOptions
{
    private const int DefaultBits = 64;
    private readonly int? _bits;

    /// <summary>The method. Unset, it is <see cref="HashMethod.Sah"/> for sets and <see cref="HashMethod.Rba"/> for vectors.</summary>
    public HashMethod? Method { get; init; }

    /// <summary>The code length, from 1 to 4096. Unset, it is 64, or less where the data has too few samples or dimensions.</summary>
    public int Bits
    {
        get => _bits ?? DefaultBits;
        init => _bits = value;
    }

    /// <summary>What makes vectors near. Cosine and the dot product need <see cref="HashMethod.Rbq"/>, and imply it.</summary>
    public Metric Metric { get; init; }

    /// <summary>
    /// The k-means cells of <see cref="HashMethod.Rbq"/>, which this implies: from 1 to 65,536. Unset, they are about the square root
    /// of the number of samples. Too few samples give fewer cells than were asked for.
    /// </summary>
    public int? Cells { get; init; }

    /// <summary>One seed gives one model, at any number of threads.</summary>
    public long Seed { get; init; }

    /// <summary>Uses the paper's equations and constants, with no centring, scaling or normalising.</summary>
    public bool Paper { get; init; }

    /// <summary>λ, the weight of the encoder's quantisation loss. Positive.</summary>
    public double? Lambda { get; init; }

    /// <summary>β, the weight decay. Positive.</summary>
    public double? Beta { get; init; }

    /// <summary>γ, the weight of pooling against reconstruction in SAH. Positive.</summary>
    public double? Gamma { get; init; }

    /// <summary>μ, the ridge of Generalized Max Pooling, in the features' squared units. Positive.</summary>
    public double? Mu { get; init; }

    /// <summary>The iterations of the method's own loop; for SAH, of RBA in each round.</summary>
    public int? Iterations { get; init; }

    /// <summary>SAH's rounds of hashing and pooling.</summary>
    public int? Rounds { get; init; }

    /// <summary>What is done to each local feature before pooling. For sets only.</summary>
    public FeatureEmbedding Embedding { get; init; }

    /// <summary>What made the features, in any words. The model keeps it, so that other features can be refused.</summary>
    public string? FeatureSource { get; init; }

    /// <summary>The most threads to use, the caller's included.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>Whether the method is <see cref="HashMethod.Rbq"/>, by name or by implication.</summary>
    internal bool Quantizes => Method is null ? Metric != Metric.Euclidean || Cells is not null : Method == HashMethod.Rbq;

    /// <summary>With a length that the data allows, in whole bytes if it can be, unless one was chosen.</summary>
    internal TrainingOptions FittedTo(int count, int dimension)
    {
        int most = Math.Clamp(Math.Min(count - 1, dimension), 1, DefaultBits);
        return _bits is null && !Quantizes ? this with { Bits = most < 8 ? most : most & -8 } : this;
    }

    /// <summary>Where the vectors are a sample: each one's row in the whole, for warnings to name.</summary>
    internal long[]? SourceRows { get; init; }

    /// <summary>Sample queries, one a row, that are to shape a quantizer's cells and codes.</summary>
    internal ReadOnlyMemory<float> ShapingQueries { get; init; }

    internal TrainingPurpose Purpose { get; init; }

    internal void Validate()
    {
        Require(Enum.IsDefined(Metric), nameof(Metric), "a known metric");
        Require(Cells is null or (>= 1 and <= Quantizer.MaxCells), nameof(Cells), $"from 1 to {Quantizer.MaxCells}");
        Require(Quantizes || Metric == Metric.Euclidean, nameof(Metric), $"Euclidean for {Method}: only Rbq ranks by another metric");
        Require(Quantizes || Cells is null, nameof(Cells), $"unset for {Method}: only Rbq has cells");
        ArgumentOutOfRangeException.ThrowIfLessThan(Bits, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Bits, Limits.MaxBits);
        ArgumentOutOfRangeException.ThrowIfLessThan(Threads, 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(Iterations ?? 1, 1, nameof(Iterations));
        ArgumentOutOfRangeException.ThrowIfLessThan(Rounds ?? 1, 1, nameof(Rounds));
        Require(Method is null || Enum.IsDefined(Method.Value), nameof(Method), "a known method");
        Require(Enum.IsDefined(Embedding), nameof(Embedding), "a known embedding");
        RequirePositive(Lambda, nameof(Lambda));
        RequirePositive(Beta, nameof(Beta));
        RequirePositive(Gamma, nameof(Gamma));
        RequirePositive(Mu, nameof(Mu));
    }

    private static void RequirePositive(double? value, string name) =>
        Require(value is null or (> 0 and < double.PositiveInfinity), name, "positive and finite");

    private static void Require(bool holds, string name, string expected)
    {
        if (!holds)
        {
            throw new ArgumentOutOfRangeException(name, $"{name} must be {expected}.");
        }
    }
}
