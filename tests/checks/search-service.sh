#!/bin/bash
# Builds the ASP.NET sample and uses it on loopback.
# needs: python3-numpy
set -euo pipefail
dotnet build samples/SearchService -c Release -v q -p:RunAnalyzers=false
/usr/bin/python3 -B tests/checks/support/search_service.py
