"""The half of an index that changes nothing."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from ctypes import addressof, byref, c_int32, c_int64
from math import inf
from typing import Any, Literal, Unpack

import numpy as np
from numpy import empty, ndarray
from numpy.typing import ArrayLike, NDArray

from . import _abi, _inputs
from ._criteria import Options, criteria, pack_again
from ._fields import filter_of, records_of
from ._inputs import INT64_MAX, Array, Pinned, Texts, address, first_byte, id_array, listed, whole
from ._library import Handle, Result, check, fail, fetch, lib
from ._results import Audit, Graph, Hits, Info, Pairs, Record
from ._watching import Progress, watch

_FLOAT32, _INT64, _UINT8 = np.dtype(np.float32), np.dtype(np.int64), np.dtype(np.uint8)
_PAIR = np.dtype([("first", np.int64), ("second", np.int64), ("distance", np.float32)], align=True)
_SEARCH_SIZE, _pack_search = _abi.SEARCH.size, _abi.SEARCH.pack

# Fewer queries than these do not repay more threads, or one that waits for Ctrl-C.
_THREADED_QUERIES = 32
_WATCHED_QUERIES = 4096
_SMALL_K = 1024


def _selection(pinned: Pinned, select: Texts | None) -> tuple[int, int]:
    return pinned.texts("a field's name", None if select is None or (isinstance(select, str) and select == "*") else listed(select))


class Reader:
    def __init__(self, handle: Handle) -> None:
        self._handle = handle
        info = self.info
        self._takes_codes = info.dimension == 0
        self._dtype: np.dtype[Any] = _UINT8 if self._takes_codes else _FLOAT32
        self._width = info.dimension or (info.bits + 7) // 8

    @property
    def info(self) -> Info:
        sizes, facts = _abi.IndexInfo(), fetch(lib.index_describe, self._handle).as_json()
        check(lib.index_get_info(self._handle, byref(sizes)))
        return Info(
            count=sizes.count,
            bits=sizes.bits,
            keeps_vectors=bool(sizes.keeps_vectors),
            measured_recall=facts["measuredRecall"],
            fields=facts["types"],
            language=None if facts["language"] == "none" else facts["language"],
            **{name: facts[name] for name in ("dimension", "metric", "recall", "prefer", "keywords")},
        )

    def __len__(self) -> int:
        return self.count()

    def __contains__(self, key: int | str) -> bool:
        """Whether an item has this id or name."""
        return (self.find(key) if isinstance(key, str) else self.get([key], select=[])[0]) is not None

    def count(self, where: str | None = None, params: Mapping[str, Any] | None = None) -> int:
        count = c_int64()
        check(lib.index_count_where(self._handle, filter_of(where, params), byref(count)))
        return count.value

    def ids(
        self, where: str | None = None, params: Mapping[str, Any] | None = None, *, after: int | None = None, limit: int | None = None
    ) -> NDArray[np.int64]:
        """The ids that pass, ascending."""
        start = None if after is None else byref(c_int64(whole("after", after, -INT64_MAX - 1, INT64_MAX)))
        most = INT64_MAX if limit is None else whole("limit", limit, 0, INT64_MAX)
        return fetch(lib.index_list, self._handle, filter_of(where, params), start, most).as_array(np.int64)

    def find(self, name: str) -> int | None:
        """The lowest id that has this name."""
        found, is_there = c_int64(), c_int32()
        check(lib.index_find_name(self._handle, _inputs.terminated("a name", name), byref(found), byref(is_there)))
        return found.value if is_there else None

    def get(self, ids: ArrayLike | Iterable[int], select: Texts = "*") -> list[Record | None]:
        """Each id's record, or None where there is no such item."""
        pinned = Pinned()
        return records_of(fetch(lib.index_get_records, self._handle, *pinned.array(id_array(ids)), *_selection(pinned, select)))

    def vectors(self, ids: ArrayLike | Iterable[int]) -> NDArray[np.float32]:
        """The kept vectors: to about 15 bits of each one's largest value, unless the index has `exact_vectors` or prefers size."""
        wanted = id_array(ids)
        vectors = empty((len(wanted), self._width), np.float32)
        check(lib.index_get_vectors(self._handle, address(wanted), wanted.size, address(vectors), vectors.size))
        return vectors

    def search(
        self,
        queries: ArrayLike | None = None,
        k: int = 10,
        *,
        words: Texts | None = None,
        weight: float | None = None,
        fusion: Literal["rank", "score"] = "rank",
        select: Texts | None = None,
        radius: float | None = None,
        skip: int = 0,
        threads: int | None = None,
        **options: Unpack[Options],
    ) -> Hits:
        """Finds the k nearest items to one query, or to each row of many. An index of bare codes takes codes.

        `words` is a text for each query. Alone they rank by BM25; with vectors the two rankings are fused, and `weight` is the words'
        share. A distance is then minus the score. `select` names the fields for `Hits.records`, or is "*".
        """
        # A plain search for a small array goes straight to the library, in a few microseconds.
        if not (
            words is select is None
            and isinstance(queries, ndarray)
            and 0 < len(shape := queries.shape) < 3
            and shape[-1] == self._width
            and 0 < (count := shape[0] if len(shape) == 2 else 1) < _WATCHED_QUERIES
            and type(k) is int
            and k <= _SMALL_K
            and ((dtype := queries.dtype) is self._dtype or (dtype.kind == "f" and not self._takes_codes))
        ):
            return self._search_any(queries, k, words, weight, fusion, select, radius, skip, threads, options)

        if dtype is not self._dtype or not (flags := queries.flags).c_contiguous:
            queries = queries.astype(self._dtype, "C")
            flags = queries.flags
        if threads is None and count < _THREADED_QUERIES:
            threads = 1
        wanted = criteria(k, skip, radius, threads, options) if options else pack_again(k, skip, radius, threads)
        room = (count, k) if len(shape) == 2 else k
        ids, distances = empty(room, _INT64), empty(room, _FLOAT32)
        start, length = addressof(first_byte(queries)) if flags.writeable else queries.ctypes.data, count * self._width
        to_ids, to_distances = addressof(first_byte(ids)), addressof(first_byte(distances))
        if self._takes_codes:
            search = _pack_search(_SEARCH_SIZE, count, start, length, 0, 0, to_ids, to_distances, 0, 0, 0, 0, 0.0, 0, 0, 0)
        else:
            search = _pack_search(_SEARCH_SIZE, count, 0, 0, start, length, to_ids, to_distances, 0, 0, 0, 0, 0.0, 0, 0, 0)
        if status := lib.index_search(self._handle.address, wanted._as_parameter_, search):
            fail(status)
        return Hits(ids, distances) if distances.item(-1) != inf else self._trimmed(Hits(ids, distances))

    def audit(self, queries: ArrayLike | None = None, k: int = 10, *, threads: int | None = None, **options: Unpack[Options]) -> Audit:
        """Measures the recall of these queries, or of a sample of the items, against an exact search of the kept vectors."""
        wanted, found = criteria(k, 0, None, threads, options), _abi.Audit()
        rows = empty(0) if queries is None else _inputs.floats(_inputs.matrix("queries", queries, self._width))
        watch(lambda: check(lib.index_audit(self._handle, wanted, address(rows), rows.size, byref(found))))
        advice = found.advice.decode() or None
        return Audit(found.recall, (found.low, found.high), found.poor_share, found.queries, bool(found.falls_short), advice)

    def neighbour_graph(self, k: int = 15, *, threads: int | None = None, progress: Progress = None, **options: Unpack[Options]) -> Graph:
        """Each item with its k nearest others. A filter chooses the rows as well as their neighbours."""
        wanted = criteria(k, 0, None, threads, options)
        ids, indices, distances = Result(), Result(), Result()
        watch(lambda: check(lib.index_neighbour_graph(self._handle, wanted, byref(ids), byref(indices), byref(distances))), progress)
        rows = ids.as_array(np.int64)
        shape = len(rows), min(k + 1, len(rows))
        return Graph(rows, indices.as_array(np.int32).reshape(shape), distances.as_array(np.float32).reshape(shape))

    def pairs(self, radius: float, *, threads: int | None = None, progress: Progress = None, **options: Unpack[Options]) -> Pairs:
        """All the pairs of items at a distance of `radius` or less."""
        wanted = criteria(1, 0, radius, threads, options)
        pairs = watch(lambda: fetch(lib.index_pairs, self._handle, wanted), progress).as_array(_PAIR)
        return Pairs(pairs["first"].copy(), pairs["second"].copy(), pairs["distance"].copy())

    def _converted(self, pinned: Pinned, rows: Array | None) -> tuple[int, ...]:
        """The codes and the vectors, each with its length, as the library's structs begin."""
        if rows is None:
            return 0, 0, 0, 0
        return (*pinned.array(_inputs.code_bytes(rows)), 0, 0) if self._takes_codes else (0, 0, *pinned.array(_inputs.floats(rows)))

    def _trimmed(self, hits: Hits) -> Hits:
        """One query keeps only its hits, and no row is longer than the index."""
        ids, distances = hits.ids, hits.distances
        if ids.ndim == 1:
            count = bisect_left(distances.data, inf)
            while count < len(ids) and ids.item(count) != -1:  # a distance that overflowed
                count += 1
            return Hits(ids[:count], distances[:count])
        if (items := len(self)) >= ids.shape[1]:
            return hits
        # Items may have gone since the search.
        width = max(items, np.count_nonzero(ids != -1, axis=1).max(initial=0))
        return Hits(ids[:, :width].copy(), distances[:, :width].copy(), hits.records)

    def _search_any(
        self,
        queries: ArrayLike | None,
        k: int,
        words: Texts | None,
        weight: float | None,
        fusion: str,
        select: Texts | None,
        radius: float | None,
        skip: int,
        threads: int | None,
        options: Options,
    ) -> Hits:
        given = None if queries is None else _inputs.real_array("queries", queries)
        rows = None if given is None else _inputs.matrix("queries", given, self._width)
        texts = None if words is None else [text.replace("\0", " ") if isinstance(text, str) else text for text in listed(words)]
        if rows is None and texts is None:
            raise TypeError("a search needs queries, words or both")
        count = len(texts or ()) if rows is None else len(rows)
        if texts is not None and len(texts) != count:
            raise ValueError(f"there are {len(texts)} texts for {count} queries")
        if (k := whole("k", k, 1, INT64_MAX)) > _SMALL_K:
            k = min(k, max(len(self), 1))

        wanted = criteria(k, skip, radius, 1 if threads is None and count < _THREADED_QUERIES else threads, options)
        hybrid = _inputs.choice("fusion", fusion, _abi.FUSIONS), weight is not None, 0.0 if weight is None else float(weight)
        ids, distances, counts = empty((count, k), _INT64), empty((count, k), _FLOAT32), empty(count, np.int32)
        records: list[Record | None] = []

        def run() -> None:
            for part in _inputs.batches(count, max(k, self._width)):
                pinned, found = Pinned(), Result()
                search = _pack_search(
                    _SEARCH_SIZE,
                    part.stop - part.start,
                    *self._converted(pinned, None if rows is None else rows[part]),
                    *(address(array[part]) for array in (ids, distances, counts)),
                    pinned.texts("words", None if texts is None else texts[part])[0],
                    *hybrid,
                    *_selection(pinned, select),
                    0 if select is None else addressof(found),
                )
                check(lib.index_search(self._handle, wanted, search))
                records.extend(() if select is None else records_of(found))

        if count < _WATCHED_QUERIES:
            run()
        else:
            watch(run)
        if (isinstance(words, str) if given is None else given.ndim == 1) and count == 1:
            return Hits(ids[0, : counts[0]], distances[0, : counts[0]], None if select is None else records)
        ends = np.cumsum(counts).tolist()
        by_query = None if select is None else [records[start:end] for start, end in zip([0, *ends], ends, strict=False)]
        return Hits(ids, distances, by_query) if count and counts[-1] == k else self._trimmed(Hits(ids, distances, by_query))
