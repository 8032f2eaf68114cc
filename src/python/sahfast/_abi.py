"""sahfast.h in ctypes' terms."""

import ctypes
import struct
from ctypes import c_char, c_double, c_int32, c_int64, c_size_t, c_void_p
from typing import Any

TYPES: dict[str, Any] = {"p": c_void_p, "n": c_size_t, "i": c_int32, "q": c_int64}

# Each function's arguments, as letters of TYPES. One that is not in RESULTS returns a status.
ARGUMENTS = {
    "last_error": "",
    "last_cause": "",
    "kernel_tier": "",
    "buffer_free": "p",
    "monitor_create": "p",
    "monitor_free": "p",
    "monitor_attach": "p",
    "monitor_get_progress": "pp",
    "monitor_cancel": "p",
    "model_load": "pp",
    "model_get_info": "pp",
    "model_free": "p",
    "model_train": "pnipp",
    "model_train_sets": "ppp",
    "model_describe": "pp",
    "model_save": "pp",
    "model_to_bytes": "pp",
    "model_from_bytes": "pnp",
    "model_pool": "ppipn",
    "model_encode": "ppnipn",
    "gmp": "ppiipn",
    "builder_create": "pipip",
    "builder_add": "pp",
    "builder_finish": "p",
    "builder_free": "p",
    "filter_parse": "ppnp",
    "filter_free": "p",
    "index_create": "ip",
    "index_create_for_model": "pip",
    "index_build_records": "pipip",
    "index_open": "pip",
    "index_close": "p",
    "index_free": "p",
    "index_refresh": "pp",
    "index_get_info": "pp",
    "index_describe": "pp",
    "index_needs_training": "pp",
    "index_train": "pi",
    "index_calibrate": "pp",
    "index_compact": "p",
    "index_save": "pp",
    "index_put": "ppii",
    "index_set_fields": "ppnpn",
    "index_set_keywords": "ppni",
    "index_remove": "ppnp",
    "index_remove_by_name": "ppnp",
    "index_remove_where": "ppp",
    "index_find_name": "pppp",
    "index_count_where": "ppp",
    "index_list": "pppnp",
    "index_get_records": "ppnpnp",
    "index_get_vectors": "ppnpn",
    "index_search": "ppp",
    "index_audit": "pppnp",
    "index_neighbour_graph": "ppppp",
    "index_pairs": "ppp",
}
RESULTS = {"last_error": ctypes.c_char_p, "kernel_tier": ctypes.c_char_p} | {name: None for name in ARGUMENTS if name.endswith("_free")}

# What the library only reads is packed into bytes, which is several times quicker than filling a Structure.
COLUMN = struct.Struct("PiNPPP")
RECORDS = struct.Struct("PNPNPNPNPN")
SETS = struct.Struct("PPNi0P")
RECALL_OPTIONS = struct.Struct("diiiiqPN")
TRAINING_OPTIONS = struct.Struct("Niiiiiiiqdddd")
CRITERIA = struct.Struct("NPPNiiiiiiif")
SEARCH = struct.Struct("NNPNPNPPPPiifPNP")

METRICS = {"euclidean": 0, "cosine": 1, "dot": 2}
PREFERENCES = {"speed": 0, "size": 1}
EXACT_VECTORS = 2
LANGUAGES = {None: 0, "english": 1}
SCORES = {None: 0, "hamming": 1, "asymmetric": 2, "exact": 3, "decoded": 4}
FUSIONS = {"rank": 0, "score": 1}
EMBEDDINGS = {None: 0, "whitened": 1, "triangulation": 2}
METHODS = {"sah": 1, "rba": 2, "itq": 3, "ba": 4, "kmh": 5, "sph": 6}
TEXT, INTEGER, REAL, BOOLEAN, INSTANT, JSON = range(1, 7)
ADD, UPSERT, UPSERT_BY_NAME = range(3)
INVALID_ARGUMENT, INVALID_DATA, IO_ERROR, INVALID_STATE, OUT_OF_MEMORY = range(1, 6)
NOT_FOUND, DENIED, CLOSED = range(1, 4)


class Buffer(ctypes.Structure):
    _fields_ = (("data", c_void_p), ("bytes", c_size_t))


class Progress(ctypes.Structure):
    _fields_ = (("stage", c_char * 64), ("completed", c_int64), ("total", c_int64))


class ModelInfo(ctypes.Structure):
    _fields_ = tuple((name, c_int32) for name in ("bits", "code_bytes", "dimension", "pooled_dimension", "pools_sets"))


class IndexInfo(ctypes.Structure):
    _fields_ = (("count", c_int64), *((name, c_int32) for name in ("bits", "code_bytes", "has_model", "keeps_vectors")))


class Audit(ctypes.Structure):
    _fields_ = (
        *((name, c_double) for name in ("recall", "low", "high", "poor_share")),
        ("queries", c_int32),
        ("falls_short", c_int32),
        ("advice", c_char * 512),
    )
