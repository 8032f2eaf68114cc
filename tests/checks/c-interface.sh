#!/bin/bash
# Publishes the shared library, then builds and runs C programs against it.
# needs: clang zlib1g-dev binutils python3-numpy
set -euo pipefail
root=$PWD
library=$root/artifacts/libsahfast
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

.ci/publish src/SahFast.Native "$library"
cd "$work"

declared=$(clang -E -P "$library/sahfast.h" | grep -oE 'sahfast_[a-z_]+\(' | tr -d '(' | sort)
exported=$(nm -D --defined-only "$library/libsahfast.so" | grep -oE 'sahfast_[a-z_]+' | sort)
diff <(echo "$declared") <(echo "$exported")
clang++ -fsyntax-only -Wall -Werror -x c++ "$library/sahfast.h"
for source in "$root"/tests/checks/support/{interface,records}_test.c "$root"/samples/c/*.c; do
    clang -std=c11 -Wall -Wextra -Wpedantic -Werror -pthread "$source" -o "$(basename "$source" .c)" \
        -I"$library" -L"$library" -lsahfast -lm -Wl,-rpath,"$library"
done

/usr/bin/python3 -c "import numpy as np; np.save('sets.npy', np.random.default_rng(1).standard_normal((100, 5, 80), 'f4'))"
"$SAHFAST" train sets.npy -o model.sahm --bits 64 --quiet
"$SAHFAST" pool sets.npy --model model.sahm -o vectors.npy --quiet
"$SAHFAST" encode sets.npy --model model.sahm -o codes.npy --quiet

tier=vector128
if grep -qw avx2 /proc/cpuinfo; then tier=avx2; fi
./interface_test "$tier"
./records_test
./records | grep -F '"title":"the XR-200 pump"' > /dev/null

# The command reads the index that the C test wrote, and the C sample reads one that the command wrote.
"$SAHFAST" info --verify 'índice 索引.sahx' > /dev/null
"$SAHFAST" index sets.npy --model model.sahm -o items.sahx --quiet
/usr/bin/python3 -c "import numpy as np; print(*np.load('vectors.npy')[17])" | ./search items.sahx > hits.txt
test "$(wc -l < hits.txt)" = 10
test "$(head -1 hits.txt)" = "17 0"
