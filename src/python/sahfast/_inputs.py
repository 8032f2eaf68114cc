"""Checks the caller's values and gives them the library's form. ctypes would cut a number or a text short in silence."""

import operator
import os
from collections.abc import Callable, Iterable, Mapping
from ctypes import addressof, c_char
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi

Array: TypeAlias = NDArray[Any]
PathLike: TypeAlias = str | os.PathLike[str]
Texts: TypeAlias = str | Iterable[str]
_Key = TypeVar("_Key")

INT32_MAX = 2**31 - 1
INT64_MAX = 2**63 - 1
BATCH_VALUES = 2**24

first_byte: Callable[[Any], c_char] = c_char.from_buffer


def address(array: Array) -> int:
    # The first way is three times as quick, but takes only these arrays.
    return addressof(first_byte(array)) if array.flags.writeable and array.size else array.ctypes.data


def whole(name: str, value: int, least: int, most: int = INT32_MAX) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None
    if not least <= number <= most:
        raise ValueError(f"{name} must be from {least} to {most}, not {number}")
    return number


def optional(name: str, value: int | None) -> int:
    """A count of which 0 tells the library to choose."""
    return 0 if value is None else whole(name, value, 1)


def positive(name: str, value: float | None) -> float:
    if value is not None and not value > 0:
        raise ValueError(f"{name} must be above 0, not {value}")
    return float(value or 0)


def choice(name: str, value: _Key, among: Mapping[_Key, int]) -> int:
    if value not in among:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, among))}, not {value!r}")
    return among[value]


def thread_count(threads: int | None) -> int:
    if threads is not None:
        return whole("threads", threads, 1, 4096)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def terminated(name: str, text: str) -> bytes:
    if not isinstance(text, str):
        raise TypeError(f"{name} must be text, not {type(text).__name__}")
    if "\0" in text:
        raise ValueError(f"{name} cannot hold a NUL character")
    return text.encode()


def path_of(path: PathLike) -> bytes:
    return terminated("a path", os.fsdecode(path))


def listed(texts: Texts) -> list[str]:
    return [texts] if isinstance(texts, str) else list(texts)


def real_array(name: str, values: ArrayLike) -> Array:
    """Converts nothing, so that a mapped file stays on disk."""
    array = np.asarray(values)
    if array.dtype.kind == "O" and array.ndim and array.size:
        array = np.asarray(array.tolist())  # a table, or its column of vectors
    if array.dtype.kind not in "biuf" and not np.can_cast(array.dtype, np.float64):
        raise TypeError(f"{name} must be an array of real numbers, not {type(values).__name__} of {array.dtype}")
    return array


def matrix(name: str, values: ArrayLike, width: int | None = None) -> Array:
    """Where the width is known, one row may stand alone."""
    array = real_array(name, values)
    if width is not None and array.shape in ((width,), (0,)):
        array = array.reshape(-1, width)
    if array.ndim != 2 or array.shape[1] != (width or array.shape[1] or 1):
        raise ValueError(f"{name} must have the shape (n, {width or 'dimension'}), not {array.shape}")
    return array


def floats(array: Array) -> NDArray[np.float32]:
    """Contiguous float32 is not copied. What overflows becomes infinite, which the library refuses by its row."""
    if array.dtype == np.float32 and (flags := array.flags).c_contiguous and flags.aligned:
        return array
    with np.errstate(over="ignore"):
        return array.astype(np.float32, "C")


def code_bytes(array: Array) -> NDArray[np.uint8]:
    if array.size and array.dtype != np.uint8:
        if array.dtype.kind not in "iu":
            raise TypeError(f"codes must be bytes, as numpy.packbits gives them, not {array.dtype}")
        if array.min() < 0 or array.max() > 255:
            raise ValueError("codes must be bytes, from 0 to 255")
    return np.require(array, np.uint8, "C")


def id_array(ids: ArrayLike | Iterable[int]) -> NDArray[np.int64]:
    array = np.atleast_1d(np.asarray(list(ids) if isinstance(ids, Iterable) and not hasattr(ids, "__array__") else ids))
    if array.size and array.dtype.kind not in "iu":
        raise TypeError(f"ids must be 64-bit integers, not {array.dtype}; texts go in names")
    if array.ndim != 1 or (array.size and array.dtype.kind == "u" and int(array.max()) > INT64_MAX):
        raise ValueError("ids must be one row of signed 64-bit integers")
    return array.astype(np.int64)


def batches(rows: int, width: int) -> list[slice]:
    step = max(1, BATCH_VALUES // max(1, width))
    return [slice(start, min(rows, start + step)) for start in range(0, rows, step)]


class Pinned:
    """Keeps alive what a packed struct points to. ctypes takes it as that struct."""

    __slots__ = ("_as_parameter_", "_kept")
    _as_parameter_: bytes

    def __init__(self) -> None:
        self._kept: list[object] = []

    def keep(self, owner: object) -> None:
        self._kept.append(owner)

    def array(self, array: Array | None) -> tuple[int, int]:
        """Its address and its length."""
        if array is None:
            return 0, 0
        self.keep(array)
        return address(array), array.size

    def data(self, content: bytes) -> int:
        return self.array(np.frombuffer(content + b"\0", np.uint8))[0]

    def texts(self, name: str, texts: Iterable[str | None] | None) -> tuple[int, int]:
        """An array of C strings, and its length. None is NULL."""
        if texts is None:
            return 0, 0
        encoded = [b"" if text is None else terminated(name, text) + b"\0" for text in texts]
        sizes = np.array([len(text) for text in encoded], np.uintp)
        starts = np.cumsum(sizes) - sizes + np.uintp(self.data(b"".join(encoded)))
        return self.array(starts * (sizes > 0))


def sets_of(values: ArrayLike | Iterable[ArrayLike]) -> tuple[Pinned, int, int]:
    """A sahfast_sets, with the number of sets and their dimension."""
    sets = [floats(matrix(f"set {number}", features)) for number, features in enumerate(values)]  # type: ignore[arg-type]
    dimensions = sorted({features.shape[1] for features in sets})
    if len(dimensions) != 1:
        raise ValueError(f"the sets' features must have one dimension, not {dimensions}" if sets else "there are no sets")
    pinned = Pinned()
    pinned.keep(sets)
    starts = pinned.array(np.array([address(features) for features in sets], np.uintp))[0]
    rows = pinned.array(np.array([len(features) for features in sets], np.uintp))[0]
    pinned._as_parameter_ = _abi.SETS.pack(starts, rows, len(sets), whole("the dimension", dimensions[0], 1))
    return pinned, len(sets), dimensions[0]
