#!/bin/bash
# Lints all new Python, types the package, builds its wheel with Debian's tools, and tests that wheel outside the checkout.
# needs: clang zlib1g-dev python3-numpy python3-pip python3-setuptools python3-wheel
set -euo pipefail
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export PYTHONDONTWRITEBYTECODE=1

# Debian has neither ruff nor LangChain. PYTHON_TOOLS names an environment that already has these.
tools=${PYTHON_TOOLS:-$root/artifacts/python-tools}
if [ ! -x "$tools/bin/ruff" ]; then
    command -v micromamba >/dev/null || { echo "The Python check needs micromamba, or PYTHON_TOOLS."; exit 1; }
    micromamba create -q -y -p "$tools" -c conda-forge \
        python=3.11 numpy=2.4 ruff=0.16 mypy=2.3 langchain-core=1.2 pandas pytest scikit-learn
fi

"$tools/bin/ruff" check --no-cache .
(cd src/python && "$tools/bin/mypy" --cache-dir "$work/mypy")

rm -rf src/python/build
/usr/bin/python3 -m pip wheel -q --no-index --no-deps --no-build-isolation -w "$work" ./src/python
cd "$work"
/usr/bin/python3 -m pip install -q --no-index --no-deps --root-user-action ignore --target site sahfast-*-py3-none-linux_*.whl
export PYTHONPATH=$work/site
"$tools/bin/python" -m pytest -q -p no:cacheprovider "$root/tests/python"

# With the oldest NumPy that it takes and nothing else, it reads what the command writes, and the command what it writes.
/usr/bin/python3 - <<'PYTHON'
import os, subprocess
import numpy as np, sahfast

def run(*arguments):
    subprocess.run([os.environ["SAHFAST"], *arguments, "--quiet"], check=True)

rows = np.random.default_rng(0).normal(size=(300, 32))
np.save("rows.npy", rows)
index = sahfast.Index.build(rows, recall=0.95, metric="cosine")
assert index.search(rows, k=10).ids[:, 0].tolist() == list(range(300))
index.save("items.sahx")
run("neighbours", "items.sahx", "-k", "4", "-o", "graph.npz")
np.testing.assert_array_equal(np.load("graph.npz")["indices"], sahfast.open("items.sahx").neighbour_graph(4).indices)
run("train", "rows.npy", "-o", "model.sahm", "--bits", "16")
np.testing.assert_array_equal(sahfast.load_model("model.sahm").transform(rows), sahfast.RBA(16).fit_transform(rows))
PYTHON
