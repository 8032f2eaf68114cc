using SahFast.Server.Storage;
using SahFast.Server.Writing;

namespace SahFast.Server.Http;

/// <summary>The routes whose time grows with a collection.</summary>
internal static class CareRoutes
{
    public static void Map(Mapper map)
    {
        map.OfCollection(
            new("POST /compact", "compact", Access.Write, "Rewrites each shard without its removed items.") { IsLong = true }, Compact);
        map.OfCollection(
            new("GET /snapshot", "snapshot", Access.Read, "Gives a tar of the collection at one moment.") { IsLong = true }, Snapshot);
    }

    private static async Task<None> Compact(Served served, HttpContext context)
    {
        await served.Compact();
        return default;
    }

    private static async Task<None> Snapshot(Served served, HttpContext context)
    {
        SavedFile[] saves = await served.Cut.Capture();
        try
        {
            context.Response.ContentType = Archive.ContentType;
            var body = new PatientStream(context.Response.Body, served.Collection.Node.Settings.Limits);
            await Task.Run(() => Archive.Write(body, served.Collection.Description, saves, context.RequestAborted));
            return default;
        }
        finally
        {
            Cut.Release(saves);
        }
    }
}
