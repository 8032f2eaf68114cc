#!/bin/bash
# Packs the server, installs it outside the checkout, and runs it alone and as a cluster with Redis, all on loopback.
# SAHFAST_SERVER names a server to use instead.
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
/usr/bin/python3 -B tests/checks/support/server.py
