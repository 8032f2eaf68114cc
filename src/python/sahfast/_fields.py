"""Python's values as the library's columns and filters, and its records as Python's values."""

import functools
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, date, datetime, timedelta
from typing import Any, TypeAlias

import numpy as np

from . import _abi
from ._inputs import INT64_MAX, Array, Pinned, terminated
from ._library import Handle, Result, lib
from ._results import Record

Fields: TypeAlias = Mapping[str, Any] | Sequence[Mapping[str, Any] | None]
"""A column for each field's name, as in a dict or a DataFrame; or a dict for each item."""
Columns: TypeAlias = dict[str, Any]

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_NUMBERS: dict[int, type] = {_abi.INTEGER: np.int64, _abi.REAL: np.float64, _abi.BOOLEAN: np.uint8, _abi.INSTANT: np.int64}


def columns_of(fields: Any, rows: int) -> Columns:
    """Columns that can be sliced, each checked to have a value for every row."""
    if fields is None:
        return {}
    if not hasattr(fields, "items"):
        records = [{} if record is None else record for record in fields]
        if not all(isinstance(record, Mapping) for record in records):
            raise TypeError("fields must be a dict of columns, or a list with a dict for each item")
        if len(records) != rows:
            raise ValueError(f"there are fields for {len(records)} items, and {rows} items")
        return {name: [record.get(name) for record in records] for name in {name: None for record in records for name in record}}

    columns = {}
    for name, values in fields.items():
        if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
            raise TypeError(f"the field {name!r} must have a value for each item, not one {type(values).__name__}")
        # As an array, pandas' nullable integers would be rounded to reals.
        is_array = hasattr(values, "__array__") and not hasattr(getattr(values, "dtype", None), "na_value")
        columns[name] = np.asanyarray(values) if is_array else list(values)
        if len(columns[name]) != rows:
            raise ValueError(f"the field {name!r} has {len(columns[name])} values for {rows} items")
    return columns


def _plain(value: Any) -> Any:
    """The built-in form of NumPy's and pandas' values, with None for each kind of null."""
    if value is None or type(value) is str:
        return value
    if value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]").item()
        if isinstance(value, int):
            raise ValueError("an instant must be in the years 1 to 9999")
    elif isinstance(value, np.floating):
        value = float(value)
    elif isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    return None if isinstance(value, float) and math.isnan(value) else value


def _instant(value: date) -> datetime:
    moment = value if isinstance(value, datetime) else datetime(value.year, value.month, value.day)
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _json(value: Any) -> str:
    value = _plain(value)
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{json.dumps(str(key))}:{_json(member)}" for key, member in value.items()) + "}"
    if isinstance(value, list | tuple | set | frozenset | range):
        return "[" + ",".join(map(_json, value)) + "]"
    if isinstance(value, float) and math.isinf(value):
        return "1e999" if value > 0 else "-1e999"
    if isinstance(value, date):
        value = _instant(value).isoformat()
    if not isinstance(value, str | int | float | None):
        raise TypeError(f"a field cannot hold {type(value).__name__}")
    return json.dumps(value, ensure_ascii=False)


def _from_objects(column: Iterable[Any]) -> tuple[int, Any, Array]:
    values = [_plain(value) for value in column]
    nulls = np.array([value is None for value in values], bool)
    kinds = set(map(type, values)) - {type(None)}
    if all(issubclass(kind, str) for kind in kinds):
        return _abi.TEXT, [value or "" for value in values], nulls
    if all(issubclass(kind, date) for kind in kinds):
        return _abi.INSTANT, [(_instant(value) - _EPOCH) // timedelta(microseconds=1) if value else 0 for value in values], nulls
    if kinds == {bool} or (kinds <= {int, float} and all(abs(value) <= INT64_MAX for value in values if type(value) is int)):
        kind = _abi.BOOLEAN if bool in kinds else _abi.REAL if float in kinds else _abi.INTEGER
        return kind, [value or 0 for value in values], nulls
    if any(issubclass(kind, date) for kind in kinds):
        raise TypeError("a field cannot hold both instants and other values")
    return _abi.JSON, [_json(value) for value in values], nulls


def _typed(column: Any) -> tuple[int, Any, Array]:
    """A column's type, values and nulls. Arrays of numbers need no look at each value."""
    if not isinstance(column, np.ndarray) or column.ndim != 1:
        return _from_objects(column)
    values, nulls = np.ma.getdata(column), np.ma.getmaskarray(column)
    if values.dtype.kind == "M":
        return _abi.INSTANT, values.astype("datetime64[us]").view(np.int64), nulls | np.isnat(values)
    if values.dtype.kind in "bf":
        return _abi.BOOLEAN if values.dtype.kind == "b" else _abi.REAL, values, nulls
    if values.dtype.kind == "i" or (values.dtype.kind == "u" and int(values.max(initial=0)) <= INT64_MAX):
        return _abi.INTEGER, values, nulls
    return _from_objects(column)


def pack_columns(pinned: Pinned, columns: Columns) -> tuple[int, int]:
    """An array of sahfast_column, and its length."""
    packed = []
    for name, column in columns.items():
        kind, values, nulls = _typed(column)
        if kind in _NUMBERS:
            start, offsets = pinned.array(np.require(values, _NUMBERS[kind], ["C", "A"]))[0], 0
        else:
            encoded = [text.encode() for text in values]
            start, offsets = pinned.data(b"".join(encoded)), pinned.array(np.cumsum([0, *map(len, encoded)], dtype=np.int64))[0]
        label = pinned.data(terminated("a field's name", name))
        packed.append(_abi.COLUMN.pack(label, kind, len(nulls), start, offsets, pinned.array(np.ascontiguousarray(nulls))[0]))
    return pinned.array(np.frombuffer(b"".join(packed), np.uintp))[0], len(packed)


def _parse(where: str, /, **params: object) -> Handle:
    pinned = Pinned()
    columns = pack_columns(pinned, {name: [value] for name, value in params.items()})
    return Handle("filter", lib.filter_parse, terminated("where", where), *columns)


_parse_again = functools.lru_cache(256, typed=True)(_parse)
_SIMPLE = frozenset((str, int, float, bool))


def filter_of(where: str | None, params: Mapping[str, Any] | None) -> Handle | None:
    if where is None:
        if params:
            raise ValueError("params go with where")
        return None
    if not params:
        return _parse_again(where)
    return (_parse_again if _SIMPLE.issuperset(map(type, params.values())) else _parse)(where, **params)


def records_of(result: Result) -> list[Record | None]:
    answer = result.as_json()
    instants = [name for name, kind in answer["types"].items() if kind == "instant"]
    for item in filter(None, answer["items"]):
        for name in filter(item["fields"].__contains__, instants):
            item["fields"][name] = datetime.fromisoformat(item["fields"][name])
    return [item and Record(**item) for item in answer["items"]]
