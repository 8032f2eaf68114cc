"""Short binary codes for images and vectors, and nearest-neighbour search at the recall that you ask for."""

from ._estimators import BA, GMP, ITQ, KMH, RBA, SAH, SPH, Hasher, NotFittedError, load_model
from ._index import Index
from ._index import open as open
from ._library import kernel_tier
from ._results import Audit, Graph, Hits, Info, Pairs, Record

# `open` is left out, so that importing * does not hide the built-in one.
__all__ = [
    "BA",
    "GMP",
    "ITQ",
    "KMH",
    "RBA",
    "SAH",
    "SPH",
    "Audit",
    "Graph",
    "Hasher",
    "Hits",
    "Index",
    "Info",
    "NotFittedError",
    "Pairs",
    "Record",
    "kernel_tier",
    "load_model",
]
