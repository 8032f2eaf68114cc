#!/bin/bash
# Packs a fresh clone of the last commit, then installs and uses the packages outside the checkout.
# needs: git clang zlib1g-dev python3-numpy python3-pil
# builds nothing in the checkout
set -euo pipefail
/usr/bin/python3 -B tests/checks/support/install.py
