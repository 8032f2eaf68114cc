namespace SahFast.Formats;

internal static class Ownership
{
    /// <summary>Hands <paramref name="resource"/> to what <paramref name="wrap"/> makes of it, or disposes of it if that fails.</summary>
    public static TResult Pass<TResource, TResult>(TResource resource, Func<TResource, TResult> wrap)
        where TResource : IDisposable
    {
        try
        {
            return wrap(resource);
        }
        catch
        {
            resource.Dispose();
            throw;
        }
    }
}
