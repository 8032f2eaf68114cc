#!/bin/bash
# Runs the commands, and compiles the C#, that the README and the docs show.
# needs: python3-numpy python3-pil python3-faiss dataset-fashion-mnist
set -euo pipefail
/usr/bin/python3 -B tests/checks/support/manual.py
