"""What an index answers."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Record(NamedTuple):
    """An item. Its null fields are left out, and its instants are in UTC."""

    id: int
    name: str | None
    fields: dict[str, Any]


@dataclass(slots=True, eq=False)
class Hits:
    """A search's hits, nearest first. It unpacks as `ids, distances`.

    One query gives just its hits. Many give a row each, which is filled up with the id -1 at an infinite distance.
    """

    ids: NDArray[np.int64]
    distances: NDArray[np.float32]
    records: list[Any] | None = None
    """With `select`: a Record for each hit, in a list for each query if there are many."""

    def __iter__(self) -> Iterator[NDArray[Any]]:
        return iter((self.ids, self.distances))


@dataclass(frozen=True, eq=False)
class Graph:
    """A row for each item: itself, and then its nearest others. UMAP takes `precomputed_knn=(graph.indices, graph.distances)`."""

    ids: NDArray[np.int64]
    """Each row's item, ascending."""
    indices: NDArray[np.int32]
    """Numbers of rows, or -1 where a row has too few neighbours."""
    distances: NDArray[np.float32]

    def to_csr(self) -> Any:
        """The SciPy matrix that scikit-learn takes for `metric="precomputed"`."""
        from scipy.sparse import csr_matrix

        found = self.indices >= 0
        starts = np.concatenate([[0], np.cumsum(found.sum(axis=1))])
        return csr_matrix((self.distances[found], self.indices[found], starts), shape=(len(self.ids), len(self.ids)))


class Pairs(NamedTuple):
    """Pairs of ids, each once and with the lower first."""

    first: NDArray[np.int64]
    second: NDArray[np.int64]
    distances: NDArray[np.float32]


@dataclass(frozen=True)
class Audit:
    """The recall against an exact search."""

    recall: float
    interval: tuple[float, float]
    """Of 95%."""
    poor_share: float
    """The share of the queries whose recall is under 0.75."""
    queries: int
    falls_short: bool
    advice: str | None


@dataclass(frozen=True)
class Info:
    """An index as it is now. One of bare codes has the dimension 0 and no metric."""

    count: int
    dimension: int
    bits: int
    metric: str | None
    keeps_vectors: bool
    recall: float | None
    measured_recall: float | None
    prefer: str | None
    fields: dict[str, str]
    """Each field's type."""
    keywords: list[str]
    language: str | None
