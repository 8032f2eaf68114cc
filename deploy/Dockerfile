# docker build -f deploy/Dockerfile -t sahfast-server .
# docker run -p 127.0.0.1:5080:8080 -v sahfast:/data -e SAHFAST_WRITE_KEY sahfast-server
#
# The server listens beyond the container's loopback, and so needs a key. Arguments replace "--data /data".

FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY Directory.*.props README.md LICENSE ./
COPY src src
RUN dotnet publish src/SahFast.Server -c Release -o /app -p:RunAnalyzers=false

FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
RUN install -d -o "$APP_UID" /data
USER $APP_UID
VOLUME /data
EXPOSE 8080
ENTRYPOINT ["/app/SahFast.Server"]
CMD ["--data", "/data"]
