#!/bin/bash
# A search stops when the reader of its output has gone. To finish, this one would print four billion hits.
# needs: python3-numpy
set -euo pipefail
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
/usr/bin/python3 -c "import numpy; numpy.save('codes.npy', numpy.random.default_rng(1).integers(256, size=(200_000, 8), dtype='u1'))"
"$SAHFAST" index --codes codes.npy -o codes.sahx --quiet
timeout 30 "$SAHFAST" search codes.sahx --codes codes.npy -k 20000 --json 2>errors | head -n 1 >first
[ -s first ]
[ ! -s errors ]
echo "search stopped with its reader"
