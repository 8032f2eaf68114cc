#!/bin/bash
# The AOT binary, alone in an empty folder, on files that NumPy writes and reads back.
# needs: python3-numpy python3-scipy python3-h5py
set -euo pipefail
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/bin" "$work/data" "$work/manual"
cp "$SAHFAST" "$work/bin/sahfast"
export PATH="$work/bin:/usr/bin:/bin"

(cd "$work/data" && python3 "$root/tests/checks/support/lone_binary.py")

# Every command that the page on vectors shows, in order.
cd "$work/manual"
sed -n '/^```sh$/,/^```$/{/^```/!p}' "$root/docs/vectors.md" >commands.sh
grep -q '^sahfast ' commands.sh
bash -e commands.sh >commands.log 2>&1 || { tail commands.log; exit 1; }
echo "lone binary: ok"
