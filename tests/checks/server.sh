#!/bin/bash
# Packs the server, installs it outside the checkout, and runs it alone and as a cluster with Redis and an S3 store, all on loopback.
# SAHFAST_SERVER names a server to use instead. The S3 store is SAHFAST_MINIO, or minio, or else conda-forge's by micromamba.
# needs: python3-numpy redis-server openssl
set -euo pipefail
if [ -z "${SAHFAST_SERVER:-}" ]; then
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    # No cache can hold a package of this version.
    version=0.0.0-check$(date +%s)
    dotnet pack src/SahFast.Server -c Release -o "$work/feed" -p:PackageVersion="$version" -p:RunAnalyzers=false -v q --nologo
    (cd "$work" && dotnet tool install SahFast.Server --version "$version" --tool-path tool --source feed)
    if find "$work/tool" -name '*.dll' | grep -E 'CodeAnalysis|Humanizer|Composition'; then
        echo "The server carries what only its build needs." && exit 1
    fi
    export SAHFAST_SERVER=$work/tool/sahfast-server
fi
if [ -z "${SAHFAST_MINIO:-}" ] && ! command -v minio >/dev/null && command -v micromamba >/dev/null; then
    export SAHFAST_MINIO=$PWD/artifacts/minio/bin/minio
    [ -x "$SAHFAST_MINIO" ] || micromamba create -q -y -p "$PWD/artifacts/minio" -c conda-forge minio-server
fi
/usr/bin/python3 -B tests/checks/support/server.py
