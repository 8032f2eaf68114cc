#!/bin/bash
# Installs SahFast.VectorData from a local feed outside the checkout, runs it under Native AOT, and runs its sample.
# needs: clang zlib1g-dev python3
set -euo pipefail
/usr/bin/python3 -B tests/checks/support/vector_store.py
