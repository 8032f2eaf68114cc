namespace SahFast;

internal static class FeatureSetsExtensions
{
    /// <summary>
    /// Reads the chosen sets in parallel and calls <c>visit(position, features, worker)</c>, with the position in
    /// <paramref name="chosen"/>. An <see cref="InvalidDataException"/> from it is given the set's number.
    /// </summary>
    public static void ForEach(this IFeatureSets sets, int[] chosen, Workers workers, Action<int, ReadOnlySpan<float>, int> visit)
    {
        var buffers = new float[workers.Count][];
        Array.Fill(buffers, []);
        workers.For(chosen.Length, (position, worker) =>
        {
            ReadOnlySpan<float> features = sets.Read(chosen[position], ref buffers[worker]);
            try
            {
                if (features.Length % sets.Dimension != 0)
                {
                    throw new InvalidDataException($"{features.Length} values are not whole features of dimension {sets.Dimension}");
                }

                visit(position, features, worker);
            }
            catch (InvalidDataException exception)
            {
                throw new InvalidDataException($"set {chosen[position]}: {exception.Message}", exception);
            }
        });
    }

    /// <summary>
    /// Up to <paramref name="count"/> of the sets, for statistics that need not see them all. No seed changes the choice.
    /// </summary>
    public static int[] Spread(this IFeatureSets sets, int count) => new SeededRandom(0).Sample(sets.Count, count);
}
