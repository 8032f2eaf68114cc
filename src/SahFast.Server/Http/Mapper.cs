using System.Text.Json.Serialization.Metadata;
using SahFast.Server.Basics;
using SahFast.Server.Shards;
using SahFast.Server.Storage;

namespace SahFast.Server.Http;

/// <summary>A route's method and path, its name in metrics and OpenAPI, the key that it needs, and what it does.</summary>
internal sealed record Route(string Address, string Name, Access Access, string Summary)
{
    /// <summary>Whether its time grows with a collection, so that it has no limit of time, and a queue apart.</summary>
    public bool IsLong { get; init; }
}

/// <summary>The body or the answer of a route that has none.</summary>
internal readonly record struct None;

/// <summary>Maps routes: a collection's at the root for <c>--index</c>, and otherwise beneath its name.</summary>
internal sealed class Mapper(IEndpointRouteBuilder app, Node node, Catalog catalog, ITopology topology)
{
    public const string Collection = "collection";
    public const string Beneath = $"/collections/{{{Collection}}}";

    private readonly BodyReader _bodies = new(node);
    private readonly Func<Collection, Served> _serve = collection => new Served(collection, topology);

    private string Prefix => catalog.Root is null ? Beneath : "";

    public static string NameIn(HttpContext context) => context.Request.RouteValues[Collection] is not string name ? ""
        : Description.IsName(name) ? name
        : throw ProblemException.BadInput(
            $"A collection's name has 1 to {Description.MaxNameLength} of A-Z, a-z, 0-9, _, - and dots, with no dot at either end.");

    public void OfCollection<TAnswer>(Route route, Func<Served, HttpContext, Task<TAnswer>> handle) =>
        OfCollection<None, TAnswer>(route, BodyRules.Strict, (served, _, context) => handle(served, context));

    public void OfCollection<TBody, TAnswer>(Route route, BodyRules rules, Func<Served, TBody, HttpContext, Task<TAnswer>> handle) =>
        AtRoot<TBody, TAnswer>(
            route with { Address = route.Address.Replace(" ", " " + Prefix, StringComparison.Ordinal) }, rules,
            (body, context) => Within(NameIn(context), served => handle(served, body, context)));

    public void AtRoot<TAnswer>(Route route, Func<HttpContext, Task<TAnswer>> handle) =>
        AtRoot<None, TAnswer>(route, BodyRules.Strict, (_, context) => handle(context));

    public void AtRoot<TBody, TAnswer>(Route route, BodyRules rules, Func<TBody, HttpContext, Task<TAnswer>> handle)
    {
        var bodyType = (JsonTypeInfo<TBody>?)Json.Default.GetTypeInfo(typeof(TBody));
        var answerType = (JsonTypeInfo<TAnswer>?)Json.Default.GetTypeInfo(typeof(TAnswer));
        async Task Handle(HttpContext context)
        {
            if (route.Access == Access.Write && node.Settings.IsReadOnly)
            {
                throw new ProblemException(StatusCodes.Status403Forbidden, "This server was started with --read-only.");
            }

            TAnswer answer = await handle(bodyType is null ? default! : await _bodies.Read(context.Request, bodyType, rules), context);
            if (answerType is not null)
            {
                await Answers.Send(context, answer, answerType, node.Settings.Limits.Timeout);
            }
            else if (!context.Response.HasStarted)
            {
                context.Response.StatusCode = StatusCodes.Status204NoContent;
            }
        }

        string[] address = route.Address.Split(' ');
        app.MapMethods(address[1], [address[0]], (Delegate)Handle).Describe(route, bodyType?.Type, answerType?.Type);
    }

    /// <summary>
    /// Runs a call with a collection open. If that was dropped through another node, it runs on the one that has its name now.
    /// </summary>
    public async Task<T> Within<T>(string name, Func<Served, Task<T>> call)
    {
        for (bool isFirst = true; ; isFirst = false)
        {
            using Visit visit = await catalog.Enter(name);
            try
            {
                return await call(visit.Collection.Part(typeof(Served), _serve));
            }
            catch (Exception exception) when (isFirst && exception is IOException or ProblemException { Status: 400 or 503 })
            {
                if (!await catalog.ForgetIfDropped(visit.Collection))
                {
                    throw;
                }
            }
        }
    }
}
