using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace SahFast.Server.Http;

/// <summary>What the OpenAPI document says.</summary>
internal static class Descriptions
{
    private const string KeyScheme = "key";

    // Accepts() would have routing refuse other content types, without a word and before the key is checked.
    public static void Describe(this RouteHandlerBuilder builder, Route route, Type? body, Type? answer)
    {
        builder.WithName(route.Name).WithSummary(route.Summary).WithTags(route.Access.ToString()).WithMetadata(route);
        builder.Produces(answer is null && !route.Address.StartsWith("GET", StringComparison.Ordinal) ? 204 : 200, answer);
        int[] problems = route.Access == Access.Open ? [503] : [400, 401, 403, 404, 503];
        problems = [.. problems, .. route.Access == Access.Write ? [409] : (int[])[], .. body is null ? (int[])[] : [408, 413, 415]];
        Array.ForEach(problems, status => builder.ProducesProblem(status));
        builder.AddOpenApiOperationTransformer(async (operation, context, cancellation) =>
        {
            operation.Parameters = [.. ParametersOf(route)];
            if (body is not null)
            {
                context.Document!.AddComponent(body.Name, await context.GetOrCreateSchemaAsync(body, null, cancellation));
                var json = new OpenApiMediaType { Schema = new OpenApiSchemaReference(body.Name, context.Document) };
                operation.RequestBody = new OpenApiRequestBody
                {
                    Required = true,
                    Content = new Dictionary<string, OpenApiMediaType> { ["application/json"] = json },
                };
            }
        });
    }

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

    private static IEnumerable<OpenApiParameter> ParametersOf(Route route)
    {
        (string Name, ParameterLocation Place, bool IsThere)[] all =
        [
            (Mapper.Collection, ParameterLocation.Path, route.Address.Contains(Mapper.Beneath, StringComparison.Ordinal)),
            ("id", ParameterLocation.Path, route.Address.Contains("{id", StringComparison.Ordinal)),
            ("name", ParameterLocation.Query, route.Address.EndsWith("/items", StringComparison.Ordinal)),
        ];
        return all.Where(parameter => parameter.IsThere).Select(parameter => new OpenApiParameter
        {
            Name = parameter.Name,
            In = parameter.Place,
            Required = true,
            Schema = parameter.Name == "id"
                ? new OpenApiSchema { Type = JsonSchemaType.Integer, Format = "int64" }
                : new OpenApiSchema { Type = JsonSchemaType.String },
        });
    }
}
