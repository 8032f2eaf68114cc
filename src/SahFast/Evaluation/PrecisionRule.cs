namespace SahFast.Evaluation;

/// <summary>How the area under a precision-recall curve is taken.</summary>
internal enum PrecisionRule
{
    /// <summary>The mean of the precision at each positive.</summary>
    Step,

    /// <summary>The precisions just before and at each positive are averaged, as the Holidays and Oxford scripts do.</summary>
    Trapezoid,
}
