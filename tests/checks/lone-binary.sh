#!/bin/bash
# The AOT binary, alone in an empty folder, on files that NumPy writes and reads back.
# needs: python3-numpy python3-scipy
# builds nothing in the checkout
set -euo pipefail
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/bin" "$work/data"
cp "$SAHFAST" "$work/bin/sahfast"
export PATH="$work/bin:/usr/bin:/bin"

(cd "$work/data" && python3 "$root/tests/checks/support/lone_binary.py")
echo "lone binary: ok"
