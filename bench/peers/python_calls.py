"""The package beside a C caller of the same library, on one index in one process; and its graph and pairs beside brute force."""

# needs: python3-numpy
import ctypes
import os
import sys
import time
from pathlib import Path

import numpy as np
import peer

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "src" / "python"))

import sahfast  # noqa: E402

K = 10
CHECKED_ROWS = 1000
HIT = np.dtype([("id", np.int64), ("distance", np.float32)], align=True)


class Trial:
    def start(self, library: str, items: str, queries: str) -> str:
        os.environ["SAHFAST_LIBRARY"] = library
        self.items, self.queries = np.load(items).astype(np.float32), np.load(queries).astype(np.float32)
        self.index = sahfast.Index.build(self.items, metric="cosine")
        self.library, self.searcher = ctypes.CDLL(library), ctypes.c_void_p()
        self.caller = ctypes.CDLL(str(ROOT / "artifacts" / "peers" / "libc_caller.so")).search_all
        self.caller.argtypes = [ctypes.c_void_p] * 3 + [ctypes.c_size_t] * 3 + [ctypes.c_int32] + [ctypes.c_void_p] * 2
        assert self.library.sahfast_searcher_create(self.index._handle, 1, ctypes.byref(self.searcher)) == 0
        return f"Python {sys.version.split()[0]}, NumPy {np.__version__} and the library's {sahfast.kernel_tier()} kernels"

    def from_c(self, count: int, batch: int) -> float:
        queries, hits, counts = self._queries(count), np.empty((batch, K), HIT), np.empty(batch, np.int32)
        arguments = queries.ctypes.data, count, queries.shape[1], batch, K, hits.ctypes.data, counts.ctypes.data
        start = time.perf_counter()
        status = self.caller(self.library.sahfast_search_vectors, self.searcher, *arguments)
        seconds = time.perf_counter() - start
        assert status == 0
        self.last_ids = hits["id"]
        return seconds

    def from_python(self, count: int, batch: int) -> float:
        """Follows `from_c`, with whose last hits its own must agree."""
        queries, index = self._queries(count), self.index
        calls = list(queries if batch == 1 else queries.reshape(-1, batch, queries.shape[1]))
        start = time.perf_counter()
        for call in calls:
            found = index.search(call, k=K, threads=1)
        seconds = time.perf_counter() - start
        assert (found.ids == self.last_ids).all()
        return seconds

    def graph(self, k: int) -> list[float]:
        """Seconds, and recall."""
        start = time.perf_counter()
        graph = self.index.neighbour_graph(k, threads=1)
        seconds = time.perf_counter() - start
        rows, distances = self._checked()
        farthest = np.partition(distances, k - 1, axis=1)[:, k - 1 : k]
        return [seconds, float(np.mean(np.take_along_axis(distances, graph.indices[rows, 1:], axis=1) <= farthest))]

    def pairs(self, radius: float) -> list[float]:
        """Seconds, recall, and the number of pairs."""
        start = time.perf_counter()
        first, second, _ = self.index.pairs(radius, threads=1)
        seconds = time.perf_counter() - start
        rows, distances = self._checked()
        at, others = np.nonzero(distances <= radius)
        true = np.minimum(rows[at], others) << 32 | np.maximum(rows[at], others)
        return [seconds, float(np.isin(true, first << 32 | second).mean()), len(first)]

    def _queries(self, count: int) -> np.ndarray:
        return np.resize(self.queries, (count, self.queries.shape[1]))

    def _checked(self) -> tuple[np.ndarray, np.ndarray]:
        """Some rows, and their true distances to the others."""
        rows = np.random.default_rng(0).choice(len(self.items), CHECKED_ROWS, replace=False)
        units = self.items / np.linalg.norm(self.items, axis=1, keepdims=True)
        distances = 1 - units[rows] @ units.T
        distances[np.arange(len(rows)), rows] = np.inf
        return rows, distances


trial = Trial()
peer.serve(trial.start, trial.from_c, trial.from_python, trial.graph, trial.pairs)
