#!/bin/bash
# Files that other programs wrote, and names and links that .NET cannot make.
# needs: python3-pil python3-numpy libheif-examples
# These are for OtherEncodersTests, which is skipped without them:
# needs: imagemagick libtiff-tools
# builds nothing in the checkout
set -euo pipefail
script=$(readlink -f "$(dirname "$0")/support/photo_library.py")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
/usr/bin/python3 -B "$script"
