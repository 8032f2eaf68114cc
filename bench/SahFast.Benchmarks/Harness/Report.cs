namespace SahFast.Benchmarks.Harness;

internal enum ReportKind
{
    /// <summary>Needs a quiet machine.</summary>
    Timing,

    /// <summary>Gives the same figures under any load.</summary>
    Quality,
}

/// <summary>One page of perf-results/. Every subclass is found by reflection.</summary>
/// <param name="name">Names the report on the command line, and its page.</param>
/// <param name="title">The page's heading.</param>
/// <param name="kind">Whether it measures time.</param>
internal abstract class Report(string name, string title, ReportKind kind = ReportKind.Timing)
{
    public string Name => name;

    public string Title => title;

    public ReportKind Kind => kind;

    /// <summary>The report whose page this one writes: several parts of one study may share a page.</summary>
    public virtual Report Page => this;

    /// <summary>The question that the page answers. By default it follows from the report's folder.</summary>
    public virtual Question Question => GetType().Namespace!.Split('.')[^1] switch
    {
        "Vectors" or "Records" => Question.Vectors,
        "Quality" or "Paper" => Question.Quality,
        "Search" => Question.Codes,
        "Photos" or "Sift" => Question.Photos,
        "Hashing" => Question.Training,
        "LinearAlgebra" or "Harness" => Question.Kernels,
        _ => Question.Other,
    };

    public static Report[] FindAll() =>
    [
        .. typeof(Report).Assembly.GetTypes()
            .Where(type => type.IsSubclassOf(typeof(Report)) && !type.IsAbstract)
            .Select(type => (Report)Activator.CreateInstance(type)!)
            .OrderBy(report => report.Name, StringComparer.Ordinal),
    ];

    public bool AnswersTo(string word) => word == name || word.Equals(kind.ToString(), StringComparison.OrdinalIgnoreCase);

    public abstract void Run(ReportPage page);
}
