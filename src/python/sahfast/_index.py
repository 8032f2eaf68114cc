"""Making, opening and changing an index."""

import functools
import os
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterable, Mapping
from ctypes import byref, c_int32, c_size_t
from typing import Any, Literal, Self, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _abi, _inputs
from ._estimators import Hasher
from ._fields import Fields, columns_of, filter_of, pack_columns
from ._inputs import INT64_MAX, Array, PathLike, Pinned, Texts, choice, id_array, listed, optional, path_of, thread_count, whole
from ._library import Handle, check, lib
from ._reading import Reader
from ._watching import Progress, watch

Metric = Literal["euclidean", "cosine", "dot"]
Language = Literal["english"] | None

# More values than these are built in a file, a batch at a time.
_IN_MEMORY_VALUES = 2**26


class Labels(TypedDict, total=False):
    """What goes with each item."""

    ids: ArrayLike | Iterable[int] | None
    """By default, onwards from the highest so far."""
    names: str | Iterable[str | None] | None
    fields: Fields | None


class Settings(TypedDict, total=False):
    """What is left out is chosen by measuring."""

    prefer: Literal["speed", "size"]
    exact_vectors: bool
    """Keeps vectors as float32."""
    queries: ArrayLike | None
    """A few hundred real queries, where they are unlike the items."""
    bits: int | None
    cells: int | None
    seed: int
    keywords: Texts
    """The text fields that `words` are searched in."""
    language: Language


class _BuildOptions(Labels, Settings, total=False):
    pass


def _require_known(options: Mapping[str, object], known: Any) -> None:
    if unknown := options.keys() - known.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")


class _Items:
    """Rows with their labels, checked to agree in number."""

    def __init__(self, rows: Array, labels: Labels, are_codes: bool = False) -> None:
        ids, names = labels.get("ids"), labels.get("names")
        self.rows, self._are_codes = rows, are_codes
        self.ids = None if ids is None else id_array(ids)
        self.names = None if names is None else [names] if isinstance(names, str) else list(names)
        self._columns = columns_of(labels.get("fields"), len(rows))
        for what, values in (("ids", self.ids), ("names", self.names)):
            if values is not None and len(values) != len(rows):
                raise ValueError(f"there are {len(values)} {what} for {len(rows)} items")

    def pack(self, part: slice = slice(None)) -> Pinned:  # noqa: B008
        pinned = Pinned()
        pinned._as_parameter_ = _abi.RECORDS.pack(
            *pinned.array(_inputs.code_bytes(self.rows[part]) if self._are_codes else None),
            *pinned.array(None if self._are_codes else _inputs.floats(self.rows[part])),
            *pinned.array(None if self.ids is None else self.ids[part]),
            *pinned.texts("a name", None if self.names is None else self.names[part]),
            *pack_columns(pinned, {name: column[part] for name, column in self._columns.items()}),
        )
        return pinned


def _recall_options(recall: float, metric: str, dimension: int, threads: int | None, settings: Settings) -> Pinned:
    pinned, queries = Pinned(), settings.get("queries")
    pinned._as_parameter_ = _abi.RECALL_OPTIONS.pack(
        float(recall),
        choice("metric", metric, _abi.METRICS),
        optional("bits", settings.get("bits")),
        optional("cells", settings.get("cells")),
        thread_count(threads),
        whole("seed", settings.get("seed", 0), -INT64_MAX - 1, INT64_MAX),
        *pinned.array(None if queries is None else _inputs.floats(_inputs.matrix("queries", queries, dimension))),
    )
    return pinned


def _stream(items: _Items, path: bytes, options: Pinned, storage: int) -> Handle:
    builder = Handle("builder", lib.builder_create, path, items.rows.shape[1], options, storage)
    try:
        for part in _inputs.batches(*items.rows.shape):
            check(lib.builder_add(builder, items.pack(part)))
        check(lib.builder_finish(builder))
    finally:
        builder.free()
    return Handle("index", lib.index_open, path, True)


def _remove_folder(folder: str, owner: int) -> None:
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


class Index(Reader):
    """Items under 64-bit ids. Threads may share it: searches take no lock, and each change is made whole or not at all.

    Only `save` makes changes last. Get one from `build`, `create`, `from_codes`, `from_model` or `sahfast.open`.
    """

    _read_only_path: str | None = None
    _drop_scratch: Callable[[], object] | None = None

    def __init__(self, handle: Handle) -> None:
        if not isinstance(handle, Handle):
            raise TypeError("make an index with Index.build, Index.create, Index.from_codes, Index.from_model or sahfast.open")
        super().__init__(handle)

    @classmethod
    def build(
        cls,
        vectors: ArrayLike,
        recall: float = 0.95,
        metric: Metric = "euclidean",
        *,
        path: PathLike | None = None,
        threads: int | None = None,
        progress: Progress = None,
        **options: Unpack[_BuildOptions],
    ) -> Self:
        """The quickest index that it can find whose searches get this share of the true neighbours.

        With a `path` it is built in that file, in bounded memory. A large array without one is built in a temporary file.
        """
        _require_known(options, _BuildOptions)
        items = _Items(_inputs.matrix("vectors", vectors), options)
        dimension = whole("the dimension", items.rows.shape[1], 1)
        packed = _recall_options(recall, metric, dimension, threads, options)
        storage = choice("prefer", options.get("prefer", "speed"), _abi.PREFERENCES)
        storage += _abi.EXACT_VECTORS if options.get("exact_vectors") else 0
        keywords, language = listed(options.get("keywords", ())), options.get("language")
        choice("language", language, _abi.LANGUAGES)

        if path is not None:
            index = cls(watch(functools.partial(_stream, items, path_of(path), packed, storage), progress))
        elif items.rows.size > _IN_MEMORY_VALUES:
            index = cls._in_scratch(lambda file: watch(functools.partial(_stream, items, file, packed, storage), progress))
        else:
            index = cls(watch(lambda: Handle("index", lib.index_build_records, items.pack(), dimension, packed, storage), progress))
        if keywords:
            index.set_keywords(keywords, language)
            if path is not None:
                index.save()
        return index

    @classmethod
    def create(cls, dimension: int, recall: float = 0.95, metric: Metric = "euclidean", **settings: Unpack[Settings]) -> Self:
        """An empty index, which is searched exactly until it has enough items to train on."""
        _require_known(settings, Settings)
        return cls.build(np.empty((0, whole("dimension", dimension, 1)), np.float32), recall, metric, **settings)

    @classmethod
    def from_codes(cls, codes: ArrayLike, bits: int | None = None, **labels: Unpack[Labels]) -> Self:
        """An index of packed codes, as `transform` and `numpy.packbits` give them, to search by Hamming distance."""
        rows = _inputs.matrix("codes", codes)
        index = cls(Handle("index", lib.index_create, whole("bits", 8 * rows.shape[1] if bits is None else bits, 1)))
        index.add(rows, **labels)
        return index

    @classmethod
    def from_model(cls, model: Hasher, *, keep_vectors: bool = False) -> Self:
        """An empty index that encodes vectors, or pooled sets, with a fitted model. Kept vectors allow the exact score."""
        if not isinstance(model, Hasher):
            raise TypeError(f"the model must be one of sahfast's, not {type(model).__name__}")
        return cls(Handle("index", lib.index_create_for_model, model._fitted().handle, bool(keep_vectors)))

    def add(
        self, vectors: ArrayLike, *, train: bool = True, threads: int | None = None, progress: Progress = None, **labels: Unpack[Labels]
    ) -> None:
        """Adds all the items or, if an id is taken, none. Unless `train` is false, it then does any training that is due."""
        self._put(_abi.ADD, vectors, labels, train, threads, progress)

    def upsert(
        self, vectors: ArrayLike, *, train: bool = True, threads: int | None = None, progress: Progress = None, **labels: Unpack[Labels]
    ) -> None:
        """As `add`, but an item replaces the one that has its id, or without ids its name."""
        if labels.get("ids") is None and labels.get("names") is None:
            raise TypeError("upsert needs ids or names")
        self._put(_abi.UPSERT_BY_NAME if labels.get("ids") is None else _abi.UPSERT, vectors, labels, train, threads, progress)

    def remove(
        self,
        ids: ArrayLike | Iterable[int] | None = None,
        *,
        names: Texts | None = None,
        where: str | None = None,
        params: Mapping[str, Any] | None = None,
    ) -> int:
        """Removes the items that have these ids, or these names, or that pass a filter. Returns how many there were."""
        if sum(given is not None for given in (ids, names, where)) != 1:
            raise TypeError("remove takes one of ids, names and where")
        pinned, removed, condition = Pinned(), c_size_t(), filter_of(where, params)
        if ids is not None:
            check(lib.index_remove(self._handle, *pinned.array(id_array(ids)), byref(removed)))
        elif names is not None:
            check(lib.index_remove_by_name(self._handle, *pinned.texts("a name", listed(names)), byref(removed)))
        else:
            check(lib.index_remove_where(self._handle, condition, byref(removed)))
        return removed.value

    def set_fields(self, ids: ArrayLike | Iterable[int], fields: Fields) -> None:
        """Sets these fields and leaves the items' others. None clears one."""
        pinned, items = Pinned(), id_array(ids)
        if not hasattr(fields, "items") and len({frozenset(record or ()) for record in fields}) > 1:
            raise ValueError("each item's dict must name the same fields, since all are set for all")
        check(lib.index_set_fields(self._handle, *pinned.array(items), *pack_columns(pinned, columns_of(fields, len(items)))))

    def set_keywords(self, fields: Texts, language: Language = None) -> None:
        """Chooses the text fields that `words` are searched in, and their stemming."""
        pinned = Pinned()
        names = pinned.texts("a field's name", listed(fields))
        check(lib.index_set_keywords(self._handle, *names, choice("language", language, _abi.LANGUAGES)))

    @property
    def needs_training(self) -> bool:
        needed = c_int32()
        check(lib.index_needs_training(self._handle, byref(needed)))
        return bool(needed)

    def train(self, *, threads: int | None = None, progress: Progress = None) -> None:
        """Does the training that is due, while other threads go on searching and changing the index."""
        watch(lambda: check(lib.index_train(self._handle, thread_count(threads))), progress)

    def calibrate(self, recall: float, queries: ArrayLike | None = None, *, threads: int | None = None) -> None:
        """Measures again, without training, how far to search for a recall: on these queries, or on a sample of the items."""
        options = _recall_options(recall, "euclidean", self._width, threads, {"queries": queries})
        watch(lambda: check(lib.index_calibrate(self._handle, options)))

    def compact(self) -> None:
        """Frees the room of removed items: in memory now, and in the file at the next save."""
        watch(lambda: check(lib.index_compact(self._handle)))

    def save(self, path: PathLike | None = None) -> None:
        """The changes are on disk when this returns. The default is the file that was opened or last saved."""
        if path is None and self._drop_scratch is not None:
            raise RuntimeError("the index has no file yet: give a path")
        check(lib.index_save(self._handle, None if path is None else path_of(path)))
        self._leave_scratch()

    def refresh(self) -> bool:
        """Moves a read-only index on to what has been saved since, and says whether there was anything."""
        changed = c_int32()
        check(lib.index_refresh(self._handle, byref(changed)))
        super().__init__(self._handle)  # the file may have been replaced by one of another shape
        return bool(changed)

    def close(self) -> None:
        """Lets go of the file, and drops unsaved changes."""
        if not lib.is_forked:
            check(lib.index_close(self._handle))
            self._leave_scratch()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Callable[[str], "Index"], tuple[str]]:
        if self._read_only_path is None:
            raise TypeError("only an index that was opened read-only can be pickled: save it, and pass on sahfast.open(path)")
        return open, (self._read_only_path,)

    def __repr__(self) -> str:
        try:
            info = self.info
        except (ValueError, RuntimeError):
            return "<sahfast.Index, closed>"
        shape = f"{info.bits} bits" if self._takes_codes else f"{info.dimension} dimensions, {info.metric}"
        return f"<sahfast.Index of {info.count:,} items, {shape}>"

    @classmethod
    def _in_scratch(cls, build: Callable[[bytes], Handle]) -> Self:
        folder = tempfile.mkdtemp(prefix="sahfast-")
        try:
            index = cls(build(path_of(os.path.join(folder, "index.sahx"))))
        except BaseException:
            _remove_folder(folder, os.getpid())
            raise
        index._drop_scratch = weakref.finalize(index, _remove_folder, folder, os.getpid())
        return index

    def _leave_scratch(self) -> None:
        if (drop := self._drop_scratch) is not None:
            self._drop_scratch = None
            drop()

    def _put(self, mode: int, vectors: ArrayLike, labels: Labels, train: bool, threads: int | None, progress: Progress) -> None:
        _require_known(labels, Labels)
        items = _Items(_inputs.matrix("codes" if self._takes_codes else "vectors", vectors, self._width), labels, self._takes_codes)
        check(lib.index_put(self._handle, items.pack(), mode, thread_count(threads)))
        if train and self.needs_training:
            self.train(threads=threads, progress=progress)


def open(path: PathLike, *, writable: bool = False) -> Index:
    """Maps an index's file, at once whatever its size. With `writable`, this is the file's only writer until it is closed."""
    index = Index(Handle("index", lib.index_open, path_of(path), bool(writable)))
    index._read_only_path = None if writable else os.path.abspath(path)
    return index
