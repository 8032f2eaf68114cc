using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace SahFast.Server.Http;

/// <summary>What the OpenAPI document says beyond the handlers' types.</summary>
internal static class Descriptions
{
    private const string KeyScheme = "key";

    public static RouteHandlerBuilder Describe(this RouteHandlerBuilder route, string name, Access access, string summary)
    {
        route.WithName(name).WithSummary(summary).WithTags(access.ToString()).WithMetadata(new Needs(access));
        int[] problems = access == Access.Open ? [503] : [400, 401, 403, 404, 503];
        Array.ForEach(access == Access.Write ? [.. problems, 409] : problems, status => route.ProducesProblem(status));
        return route;
    }

    // Accepts() would have routing refuse other content types, without a word and before the key is checked.
    public static void Describe<TBody>(this RouteHandlerBuilder route, string name, Access access, string summary) =>
        route.Describe(name, access, summary).ProducesProblem(413).ProducesProblem(415)
            .AddOpenApiOperationTransformer(async (operation, context, cancellation) =>
            {
                OpenApiSchema schema = await context.GetOrCreateSchemaAsync(typeof(TBody), null, cancellation);
                context.Document!.AddComponent(typeof(TBody).Name, schema);
                var json = new OpenApiMediaType { Schema = new OpenApiSchemaReference(typeof(TBody).Name, context.Document) };
                operation.RequestBody = new OpenApiRequestBody
                {
                    Required = true,
                    Content = new Dictionary<string, OpenApiMediaType> { ["application/json"] = json },
                };
            });

    public static void Configure(OpenApiOptions options, bool hasKeys)
    {
        options.AddDocumentTransformer((document, _, _) =>
        {
            document.Info.Title = "SahFast";
            if (hasKeys)
            {
                document.AddComponent<IOpenApiSecurityScheme>(
                    KeyScheme, new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" });
                document.Security = [new() { [new OpenApiSecuritySchemeReference(KeyScheme, document)] = [] }];
            }

            return Task.CompletedTask;
        });
    }
}
