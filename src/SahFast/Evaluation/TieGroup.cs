namespace SahFast.Evaluation;

/// <summary>Items at one distance from a query, of which at least one is a positive. Every order of them is equally likely.</summary>
/// <param name="ItemsBefore">The items that are strictly nearer.</param>
/// <param name="PositivesBefore">The positives among those.</param>
/// <param name="Items">The items of this group.</param>
/// <param name="Positives">The positives among those.</param>
internal readonly record struct TieGroup(int ItemsBefore, int PositivesBefore, int Items, int Positives)
{
    public int End => ItemsBefore + Items;

    /// <summary>The expected sum of the precisions at this group's positives (McSherry and Najork, 2008).</summary>
    public double PrecisionSum(PrecisionRule rule)
    {
        (double first, double perOther) = PrecisionTerms(Items, rule);
        return Positives * (first + ((Positives - 1) * perOther));
    }

    /// <summary>
    /// The expected average precision of a list that is cut inside this group, after <paramref name="slots"/> of its items.
    /// The divisor, the positives that the list holds, depends on the order, so each count is weighed by its chance.
    /// </summary>
    public double ExpectedCutPrecision(double sumBefore, int slots, PrecisionRule rule)
    {
        (double first, double perOther) = PrecisionTerms(slots, rule);
        int fewest = Math.Max(0, slots - (Items - Positives));
        double[] weights = HypergeometricWeights(slots, fewest, Math.Min(slots, Positives));
        double expected = 0;
        for (int found = Math.Max(fewest, PositivesBefore == 0 ? 1 : 0); found < fewest + weights.Length; found++)
        {
            double sum = sumBefore + (found * (first + ((found - 1) * perOther)));
            expected += weights[found - fewest] * sum / (PositivesBefore + found);
        }

        return expected / weights.Sum();
    }

    // The expected precision at a positive placed at random in the first slots, and what each other positive there adds to it.
    private (double First, double PerOther) PrecisionTerms(int slots, PrecisionRule rule)
    {
        double first = 0, perOther = 0;
        for (int slot = 0; slot < slots; slot++)
        {
            int rank = ItemsBefore + slot;
            double at = 1.0 / (rank + 1);
            if (rule == PrecisionRule.Step || rank == 0)
            {
                first += (PositivesBefore + 1) * at;
                perOther += slot * at;
            }
            else
            {
                double before = 1.0 / rank;
                first += (((PositivesBefore + 1) * at) + (PositivesBefore * before)) / 2;
                perOther += slot * (at + before) / 2;
            }
        }

        return (first / slots, slots > 1 ? perOther / slots / (slots - 1) : 0);
    }

    // In proportion to the chance of each count of positives in the first slots. Logarithms, as the binomials overflow.
    private double[] HypergeometricWeights(int slots, int fewest, int most)
    {
        var logs = new double[most - fewest + 1];
        for (int found = fewest; found < most; found++)
        {
            double ratio = (double)(Positives - found) * (slots - found) / ((found + 1.0) * (Items - Positives - slots + found + 1));
            logs[found - fewest + 1] = logs[found - fewest] + Math.Log(ratio);
        }

        double largest = logs.Max();
        return Array.ConvertAll(logs, log => Math.Exp(log - largest));
    }
}
