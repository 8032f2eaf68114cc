using SahFast.Search;

namespace SahFast.Native;

/// <summary>A <c>sahfast_criteria</c>.</summary>
internal readonly record struct Criteria(
    nuint Size, nint Where, nint Allowed, nuint AllowedLength, int K, int Skip, int Threads, int Score, int Probes, int Shortlist,
    int HasRadius, float Radius)
{
    public static Criteria At(nint criteria)
    {
        Criteria given = Pointers.Sized<Criteria>(criteria, nameof(criteria));
        return given with { Threads = Pointers.ThreadCount(given.Threads) };
    }

    public static Score? ScoreOf(int score) => score switch
    {
        0 => null,
        1 => Search.Score.Hamming,
        2 => Search.Score.Asymmetric,
        3 => Search.Score.Exact,
        4 => Search.Score.Decoded,
        _ => throw new ArgumentException($"score is {score}, which is no SAHFAST_SCORE value"),
    };

    public SearchOptions ToOptions() => new()
    {
        Where = RecordExports.Where(Where),
        Allowed = Allowed == 0 && AllowedLength == 0 ? null : new IdSet(Pointers.Array<long>(Allowed, AllowedLength, "allowed")),
        Skip = Skip,
        Score = ScoreOf(Score),
        Probes = Probes == 0 ? null : Probes,
        Shortlist = Shortlist == 0 ? null : Shortlist,
        Radius = HasRadius == 0 ? null : Radius,
    };
}
