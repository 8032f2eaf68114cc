"""Loads the C library at its first use, and turns its statuses into exceptions and its handles into objects."""

import ctypes
import errno
import importlib
import json
import os
import platform
import re
from collections.abc import Callable
from ctypes import byref
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _abi

_AVX2 = ("AVX2", "FMA3")
_AVX512 = (*_AVX2, "AVX512F", "AVX512BW", "AVX512CD", "AVX512DQ", "AVX512VL")


def _build_for_this_processor() -> str:
    """A library that was built for more than the processor has would end the process."""
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return "portable"
    core = "_core" if int(np.__version__.split(".")[0]) >= 2 else "core"
    features = importlib.import_module(f"numpy.{core}._multiarray_umath").__cpu_features__
    for build, needed in (("avx512", _AVX512), ("avx2", _AVX2)):
        if all(features.get(name) for name in needed):
            return build
    raise RuntimeError("this processor lacks AVX2: set SAHFAST_LIBRARY to a C library published with -p:IlcInstructionSet=x86-64-v2")


def _load() -> ctypes.CDLL:
    folder = Path(__file__).parent / "lib"
    path = os.environ.get("SAHFAST_LIBRARY") or next(folder.glob(f"libsahfast-{_build_for_this_processor()}.*"), None)
    if path is None:
        raise RuntimeError(f"{folder} has no library for this processor: install the package with pip, or set SAHFAST_LIBRARY")
    return ctypes.CDLL(str(path))


class _Functions:
    """The library's functions, without their prefix. ctypes releases the GIL during each."""

    loaded: ctypes.CDLL | None = None
    is_forked = False

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name not in _abi.ARGUMENTS:
            raise AttributeError(name)
        if self.is_forked:
            raise RuntimeError(
                "sahfast cannot run in a process that was forked after its first use, since the library's threads are not copied: "
                'use threads, or multiprocessing.get_context("spawn")'
            )
        self.loaded = self.loaded or _load()
        function = self.loaded[f"sahfast_{name}"]
        function.argtypes = [_abi.TYPES[letter] for letter in _abi.ARGUMENTS[name]]
        function.restype = _abi.RESULTS.get(name, ctypes.c_int32)
        setattr(self, name, function)
        return function

    def after_fork(self) -> None:
        if self.loaded is not None or self.is_forked:
            vars(self).clear()
            self.is_forked = True


lib = _Functions()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lib.after_fork)


def fail(status: int) -> NoReturn:
    """Raises the exception that fits this thread's latest failure."""
    message, cause = lib.last_error().decode(errors="replace"), lib.last_cause()
    message = re.sub(r" \(Parameter '[\w.]+'\)(\s+Actual value.*)?$", "", message)  # the engine's names, not the caller's
    if cause == _abi.CLOSED:
        raise ValueError("the index is closed")
    if status == _abi.IO_ERROR:
        number = {_abi.NOT_FOUND: errno.ENOENT, _abi.DENIED: errno.EACCES}.get(cause)
        raise OSError(message) if number is None else OSError(number, message)
    if cause == _abi.NOT_FOUND:
        raise KeyError(message)
    kinds = {_abi.INVALID_ARGUMENT: ValueError, _abi.INVALID_DATA: ValueError, _abi.OUT_OF_MEMORY: MemoryError}
    raise kinds.get(status, RuntimeError)(message)


def check(status: int) -> None:
    if status:
        fail(status)


class Handle:
    """One of the library's objects. It is freed only once nothing refers to it, so no call can meet a freed one."""

    __slots__ = ("_as_parameter_", "_kind", "address")

    def __init__(self, kind: str, make: Callable[..., int], *arguments: object) -> None:
        self._kind, self._as_parameter_ = kind, ctypes.c_void_p()
        check(make(*arguments, byref(self._as_parameter_)))
        self.address = self._as_parameter_.value or 0

    def free(self, functions: _Functions = lib) -> None:
        """For a handle that no other thread has."""
        if self._as_parameter_ and not functions.is_forked:
            pointer, self._as_parameter_ = self._as_parameter_, type(self._as_parameter_)()
            getattr(functions, f"{self._kind}_free")(pointer)

    __del__ = free

    def __reduce__(self) -> NoReturn:
        raise TypeError("a handle of the library cannot be pickled or copied")


class Result(_abi.Buffer):
    """Memory that the library fills."""

    def as_bytes(self) -> bytes:
        return self.as_array(np.uint8).tobytes()

    def as_json(self) -> Any:
        return json.loads(self.as_bytes())

    def as_array(self, dtype: DTypeLike) -> NDArray[Any]:
        """The array keeps this alive."""
        if not self.bytes:
            return np.empty(0, dtype)
        memory = (ctypes.c_char * self.bytes).from_address(self.data)
        memory.owner = self
        return np.frombuffer(memoryview(memory), dtype)

    def __del__(self, functions: _Functions = lib, reference: Callable[..., object] = byref) -> None:
        if self.data and not functions.is_forked:
            functions.buffer_free(reference(self))


def fetch(function: Callable[..., int], *arguments: object) -> Result:
    """Calls a function whose last argument is a buffer."""
    result = Result()
    check(function(*arguments, byref(result)))
    return result


def kernel_tier() -> str:
    """The kernels in use: "avx512", "avx2", "vector128" or "scalar"."""
    return str(lib.kernel_tier().decode())
