#!/bin/bash
# The native command, which has no ICU, folds and splits as the tests' runtime does. The last two packages serve those tests.
# needs: python3-numpy unicode-data snowball-data
# builds nothing in the checkout
set -euo pipefail
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
/usr/bin/python3 -c "import numpy; numpy.save('codes.npy', numpy.zeros((6, 8), 'u1'))"
printf '%s\n' text 'Crème brûlée' 'STRAẞE ΟΔΌΣ' '東京都に住む' 'ｶﾞｽ' 'pump XR-200' 'connections' >texts.csv
printf '%s\n' 'CREME' 'οδος' '東京' 'ガス' 'xr200' 'connected' >words.txt
"$SAHFAST" index --codes codes.npy -o texts.sahx --fields texts.csv:text --keywords text --language english --quiet
found=$("$SAHFAST" search texts.sahx --words-from words.txt --json | grep -o '"id":[0-9]*' | cut -d: -f2 | xargs)
[ "$found" = "0 1 2 3 4 5" ] || { echo "found $found"; exit 1; }
echo "each query found its text alone"
