import subprocess
import sys
import textwrap
from collections.abc import Callable

import numpy as np
import pytest
import sahfast


@pytest.fixture(scope="session")
def vectors() -> np.ndarray:
    """Enough rows for a trained index, and 100 more to ask with."""
    random = np.random.default_rng(0)
    rows = (random.normal(size=(4100, 12)) @ random.normal(size=(12, 48))).astype(np.float32)
    rows.flags.writeable = False
    return rows


@pytest.fixture(scope="session")
def items(vectors: np.ndarray) -> np.ndarray:
    return vectors[:4000]


@pytest.fixture(scope="session")
def queries(vectors: np.ndarray) -> np.ndarray:
    return vectors[4000:]


@pytest.fixture(scope="session")
def index(items: np.ndarray) -> sahfast.Index:
    """Shared, so no test changes it."""
    rows = np.arange(len(items))
    return sahfast.Index.build(items, fields={"year": 2000 + rows % 25, "tenant": [f"t{row % 10}" for row in rows]})


@pytest.fixture
def run_python(tmp_path) -> Callable[..., str]:
    """Runs a program in a process of its own, and returns its output."""

    def run(program: str, **options) -> str:
        (tmp_path / "program.py").write_text("import numpy as np, sahfast\n" + textwrap.dedent(program))
        done = subprocess.run([sys.executable, "program.py"], cwd=tmp_path, capture_output=True, text=True, timeout=300, **options)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.strip()

    return run
