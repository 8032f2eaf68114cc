using System.Formats.Tar;
using SahFast.Search;
using SahFast.Server.Basics;
using SahFast.Server.Shards;
using SahFast.Server.Storage;

namespace SahFast.Server.Http;

/// <summary>The routes that make, list and drop collections.</summary>
internal sealed class CollectionRoutes(Mapper map, Node node, Catalog catalog, ICollectionStore store, Keys keys)
{
    public void Map()
    {
        const string One = Mapper.Beneath;
        map.AtRoot(new("GET /collections", "listCollections", Access.Read, "Names the collections that the key allows."), List);
        map.AtRoot<CreateRequest, CollectionAnswer>(
            new($"PUT {One}", "createCollection", Access.Write, "Makes a collection, unless there is just such a one."), BodyRules.Strict,
            Create);
        map.AtRoot(new($"DELETE {One}", "dropCollection", Access.Write, "Removes a collection for good."), Drop);
        map.AtRoot(
            new($"PUT {One}/snapshot", "restore", Access.Write, "Makes a new collection from a snapshot.") { IsLong = true }, Restore);
    }

    private static ProblemException Taken(string name) =>
        ProblemException.Conflict($"The name \"{name}\" is taken; drop that collection first.");

    private static CollectionAnswer Created(Description made, HttpContext context)
    {
        context.Response.StatusCode = StatusCodes.Status201Created;
        return CollectionAnswer.Of(made);
    }

    private async Task<CollectionsAnswer> List(HttpContext context) =>
        new([.. (await store.List()).Where(keys.CollectionsFor(context.Request).Invoke).Order(StringComparer.Ordinal)]);

    private async Task<CollectionAnswer> Create(CreateRequest body, HttpContext context)
    {
        Description wanted = body.Describe(Mapper.NameIn(context), node.Settings.HasUniqueNames);
        Schema schema = body.ToSchema();
        Task Fill(string[] paths)
        {
            foreach (string path in paths)
            {
                using var shard = HashIndex.Create(wanted.Blueprint.Dimension!.Value, wanted.Blueprint.ToOptions());
                ProblemException.Blame(() => schema.ApplyTo(shard));
                shard.Save(path);
            }

            return Task.CompletedTask;
        }

        Description? found = await store.Find(wanted.Name);
        if (found is null && await store.Create(wanted, Fill))
        {
            return Created(wanted, context);
        }

        return (found ?? await store.Find(wanted.Name)) is not { } other || !body.IsMetBy(other)
            ? throw Taken(wanted.Name)
            : await map.Within(other.Name, async served =>
            {
                await (schema.IsEmpty ? Task.CompletedTask : served.Declare(schema));
                return CollectionAnswer.Of(other);
            });
    }

    private async Task<None> Drop(HttpContext context)
    {
        await catalog.Drop(Mapper.NameIn(context));
        return default;
    }

    private async Task<CollectionAnswer> Restore(HttpContext context)
    {
        string name = Mapper.NameIn(context);
        try
        {
            await using var tar = new TarReader(new PatientStream(context.Request.Body, node.Settings.Limits));
            Description restored = await store.Find(name) is null
                ? await Archive.ReadDescription(tar) with { Name = name, Id = Description.NewId() }
                : throw Taken(name);
            return await store.Create(restored, paths => Archive.ReadShards(tar, restored, paths))
                ? Created(restored, context)
                : throw Taken(name);
        }
        catch (Exception exception) when (exception is InvalidDataException or EndOfStreamException or FormatException or OverflowException)
        {
            throw ProblemException.BadInput($"The body is no sound snapshot: {exception.Message}");
        }
    }
}
