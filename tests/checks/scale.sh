#!/bin/bash
# Merges shards, and searches the exports with Faiss and with a PostgreSQL that lives in a temporary folder.
# needs: python3-numpy python3-faiss postgresql
# builds nothing in the checkout
set -euo pipefail
/usr/bin/python3 -B tests/checks/support/scale.py
