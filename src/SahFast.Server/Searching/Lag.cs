namespace SahFast.Server.Searching;

/// <summary>How long to wait for a reader before asking another. Where all are slow, asking more would only make them slower.</summary>
internal sealed class Lag
{
    private const double LeastSeconds = 0.4;
    private const double Slack = 4;
    private const double Memory = 32;

    // Updates that race lose a sample, which does no harm.
    private double _usualSeconds;

    public TimeSpan Limit => TimeSpan.FromSeconds(Math.Max(LeastSeconds, Slack * _usualSeconds));

    public void Observe(TimeSpan answer) => _usualSeconds += (answer.TotalSeconds - _usualSeconds) / Memory;
}
