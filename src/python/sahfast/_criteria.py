"""Which hits a call wants, as a sahfast_criteria."""

import functools
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._fields import filter_of
from ._inputs import INT32_MAX, Pinned, choice, id_array, optional, thread_count, whole
from ._library import Handle

_FLOAT32_MAX = float(np.finfo(np.float32).max)


class Options(TypedDict, total=False):
    """What searches, audits, graphs and pairs all take."""

    where: str | None
    """A condition on fields, as in SQL."""
    params: Mapping[str, Any] | None
    """The values of its @names."""
    allowed: ArrayLike | Iterable[int] | None
    """The only ids."""
    score: Literal["hamming", "asymmetric", "exact", "decoded"] | None
    probes: int | Literal["all"] | None
    shortlist: int | None


def _pack(
    k: int,
    skip: int,
    radius: float | None,
    threads: int | None,
    condition: Handle | None = None,
    /,
    *,
    allowed: ArrayLike | Iterable[int] | None = None,
    score: str | None = None,
    probes: Any = None,
    shortlist: int | None = None,
) -> Pinned:
    pinned = Pinned()
    pinned.keep(condition)
    pinned._as_parameter_ = _abi.CRITERIA.pack(
        _abi.CRITERIA.size,
        condition.address if condition else 0,
        *pinned.array(None if allowed is None else id_array(allowed)),
        whole("k", k, 1),
        whole("skip", skip, 0),
        thread_count(threads),
        choice("score", score, _abi.SCORES),
        INT32_MAX if probes == "all" else optional("probes", probes),
        optional("shortlist", shortlist),
        radius is not None,
        0 if radius is None else float(np.clip(radius, -_FLOAT32_MAX, _FLOAT32_MAX)),
    )
    return pinned


pack_again = functools.lru_cache(256, typed=True)(_pack)


def criteria(k: int, skip: int, radius: float | None, threads: int | None, options: Any) -> Pinned:
    """Uses up the options."""
    condition = filter_of(options.pop("where", None), options.pop("params", None))
    if not options:
        return pack_again(k, skip, radius, threads, condition)
    if unknown := options.keys() - Options.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    return (pack_again if options.get("allowed") is None else _pack)(k, skip, radius, threads, condition, **options)
