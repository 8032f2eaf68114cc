"""The paper's methods in scikit-learn's manner, without needing it."""

import dataclasses
import warnings
from collections.abc import Callable, Iterable, Sequence
from ctypes import byref, c_double
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi, _inputs
from ._inputs import INT64_MAX, PathLike, address, choice, optional, path_of, positive, thread_count, whole
from ._library import Handle, check, fetch, lib
from ._watching import Progress, watch

Samples: TypeAlias = ArrayLike | Iterable[ArrayLike]
"""Vectors, as N×D; or sets of local features, as N×n×D or as a list of n×D arrays whose n may differ."""


class NotFittedError(ValueError, AttributeError):
    """An estimator was used before `fit`."""


def _sorted_out(samples: Any) -> tuple[Any, bool]:
    """The samples in a form that can be read twice, and whether they are sets."""
    if hasattr(samples, "__array__"):
        samples = np.asarray(samples)
    elif isinstance(samples, Iterable) and not isinstance(samples, Sequence):
        samples = list(samples)
    if isinstance(samples, np.ndarray) and (samples.dtype != object or samples.ndim != 1):
        return samples, samples.ndim == 3
    return samples, isinstance(samples, Sequence | np.ndarray) and len(samples) > 0 and np.ndim(samples[0]) == 2


class _Model:
    def __init__(self, handle: Handle) -> None:
        self.handle, self.info = handle, _abi.ModelInfo()
        check(lib.model_get_info(handle, byref(self.info)))
        self.facts = fetch(lib.model_describe, handle).as_json()

    def __reduce__(self) -> tuple[Callable[[bytes], "_Model"], tuple[bytes]]:
        return _model_from_bytes, (fetch(lib.model_to_bytes, self.handle).as_bytes(),)


def _model_from_bytes(content: bytes) -> _Model:
    return _Model(Handle("model", lib.model_from_bytes, content, len(content)))


@dataclass(eq=False, repr=False)
class _Estimator:
    _: KW_ONLY
    threads: int | None = None
    progress: Progress = None

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def set_params(self, **params: Any) -> Self:
        if unknown := params.keys() - self.get_params().keys():
            raise ValueError(f"{type(self).__name__} has no parameter {min(unknown)!r}")
        vars(self).update(params)
        return self

    def __repr__(self) -> str:
        changed = (field.name for field in dataclasses.fields(self) if getattr(self, field.name) != field.default)
        return f"{type(self).__name__}({', '.join(f'{name}={getattr(self, name)!r}' for name in changed)})"

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags, TransformerTags

        return Tags(None, TargetTags(required=False), TransformerTags(preserves_dtype=[]), input_tags=InputTags(three_d_array=True))

    def _require_fitted(self) -> None:
        if not hasattr(self, "n_features_in_"):
            raise NotFittedError(f"this {type(self).__name__} is not fitted yet: call fit first")


@dataclass(eq=False, repr=False)
class GMP(_Estimator):
    """Generalized Max Pooling of each set into one vector of unit length. `fit` chooses `mu_`, unless `mu` is given.

    With `paper`, mu defaults to the paper's and the vectors keep their lengths.
    """

    mu: float | None = None
    _: KW_ONLY
    paper: bool = False

    def fit(self, X: Samples, y: object = None) -> Self:
        self.fit_transform(X)
        return self

    def fit_transform(self, X: Samples, y: object = None) -> NDArray[np.float32]:
        vectors, self.mu_ = self._pool(X, positive("mu", self.mu))
        self.n_features_in_: int = vectors.shape[1]
        return vectors

    def transform(self, X: Samples) -> NDArray[np.float32]:
        self._require_fitted()
        vectors = self._pool(X, self.mu_)[0]
        if vectors.shape[1] != self.n_features_in_:
            raise ValueError(f"the features have {vectors.shape[1]} dimensions, and those that were fitted had {self.n_features_in_}")
        return vectors

    def _pool(self, samples: Samples, mu: float) -> tuple[NDArray[np.float32], float]:
        sets, count, dimension = _inputs.sets_of(samples)
        vectors, ridge, threads = np.empty((count, dimension), np.float32), c_double(mu), thread_count(self.threads)
        watch(lambda: check(lib.gmp(sets, byref(ridge), bool(self.paper), threads, address(vectors), vectors.size)), self.progress)
        return vectors, ridge.value


@dataclass(eq=False, repr=False)
class Hasher(_Estimator):
    """Learns binary codes of vectors, or of sets of local features, which it pools first. None is a default of docs/method.md.

    `bits` defaults to 64, or to what the data allows. `mu` and `embedding` are for sets. `paper` takes the paper's equations and
    constants, with no centring, scaling or normalising. One seed gives one model at any number of threads.
    """

    _method: ClassVar[str]

    bits: int | None = None
    _: KW_ONLY
    iterations: int | None = None
    mu: float | None = None
    embedding: Literal["whitened", "triangulation"] | None = None
    paper: bool = False
    seed: int = 0

    def fit(self, X: Samples, y: object = None) -> Self:
        samples, are_sets = _sorted_out(X)
        options = self._options()
        if are_sets:
            sets = _inputs.sets_of(samples)[0]
            handle = watch(lambda: Handle("model", lib.model_train_sets, sets, options), self.progress)
        else:
            rows = _inputs.floats(_inputs.matrix("X", samples))
            dimension = whole("the dimension", rows.shape[1], 1)
            handle = watch(lambda: Handle("model", lib.model_train, address(rows), rows.size, dimension, options), self.progress)
        self._adopt(_Model(handle))
        for message in self._model.facts["warnings"]:
            warnings.warn(message, stacklevel=2)
        return self

    def transform(self, X: Samples) -> NDArray[np.uint8]:
        """Each sample's code, in `numpy.packbits` order. After fitting on sets, it takes sets or what `pool` made of them."""
        model, (samples, are_sets) = self._fitted(), _sorted_out(X)
        rows = self.pool(samples) if are_sets else _inputs.matrix("X", samples, model.info.pooled_dimension)
        codes, threads = np.empty((len(rows), model.info.code_bytes), np.uint8), thread_count(self.threads)
        for part in _inputs.batches(*rows.shape):
            vectors = _inputs.floats(rows[part])
            check(lib.model_encode(model.handle, address(vectors), vectors.size, threads, address(codes[part]), codes[part].size))
        return codes

    def fit_transform(self, X: Samples, y: object = None) -> NDArray[np.uint8]:
        samples = _sorted_out(X)[0]
        return self.fit(samples).transform(samples)

    def pool(self, X: Samples) -> NDArray[np.float32]:
        """The vector that is hashed for each set: by the Φ-step for SAH, and otherwise by Generalized Max Pooling."""
        model, (sets, count, _) = self._fitted(), _inputs.sets_of(X)
        vectors, threads = np.empty((count, model.info.pooled_dimension), np.float32), thread_count(self.threads)
        watch(lambda: check(lib.model_pool(model.handle, sets, threads, address(vectors), vectors.size)), self.progress)
        return vectors

    def save(self, path: PathLike) -> None:
        """Writes a model that `load_model`, the command and the other hosts read."""
        check(lib.model_save(self._fitted().handle, path_of(path)))

    def _adopt(self, model: _Model) -> None:
        self._model = model
        self.bits_: int = model.info.bits
        self.n_features_in_: int = model.info.dimension

    def _fitted(self) -> _Model:
        self._require_fitted()
        return self._model

    def _options(self) -> bytes:
        if type(self) is Hasher:
            raise TypeError("choose a method: SAH, RBA, ITQ, BA, KMH or SPH")
        return _abi.TRAINING_OPTIONS.pack(
            _abi.TRAINING_OPTIONS.size,
            _abi.METHODS[self._method],
            *(optional(name, getattr(self, name, None)) for name in ("bits", "iterations", "rounds")),
            choice("embedding", self.embedding, _abi.EMBEDDINGS),
            bool(self.paper),
            thread_count(self.threads),
            whole("seed", self.seed, -INT64_MAX - 1, INT64_MAX),
            *(positive(name, getattr(self, name, None)) for name in ("lam", "beta", "gamma", "mu")),
        )


@dataclass(eq=False, repr=False, kw_only=True)
class RBA(Hasher):
    """The Relaxed Binary Autoencoder. `lam` weighs the encoder's quantisation loss, and `beta` is the weight decay."""

    _method = "rba"

    lam: float | None = None
    beta: float | None = None


@dataclass(eq=False, repr=False, kw_only=True)
class SAH(RBA):
    """Simultaneous Aggregating and Hashing, for sets. `gamma` weighs pooling against reconstruction in each of its `rounds`."""

    _method = "sah"

    gamma: float | None = None
    rounds: int | None = None


class ITQ(Hasher):
    """Iterative Quantization."""

    _method = "itq"


class BA(Hasher):
    """The Binary Autoencoder."""

    _method = "ba"


class KMH(Hasher):
    """K-means Hashing."""

    _method = "kmh"


class SPH(Hasher):
    """Spherical Hashing."""

    _method = "sph"


def load_model(path: PathLike) -> Hasher:
    """A fitted estimator of the file's method. Of its parameters, only the bits are known."""
    model = _Model(Handle("model", lib.model_load, path_of(path)))
    kinds = {kind._method: kind for kind in (SAH, RBA, ITQ, BA, KMH, SPH)}
    hasher = kinds.get(model.facts["method"], Hasher)(model.info.bits)
    hasher._adopt(model)
    return hasher
