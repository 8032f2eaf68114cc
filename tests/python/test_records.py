from datetime import UTC, date, datetime, timedelta, timezone

import brute
import numpy as np
import pandas as pd
import pytest
from sahfast import Index

NOON = datetime(2024, 5, 6, 12, 0, 0, 123456, tzinfo=UTC)


def test_a_filter_admits_only_what_passes(index, items, queries):
    rows = np.arange(len(items))
    passing = rows[(rows % 10 == 3) & (rows % 25 >= 10)]
    where = {"where": "tenant = @t AND year >= @y", "params": {"t": "t3", "y": 2010}}
    found = index.search(queries, select="year", **where)

    assert np.isin(found.ids, passing).all()
    assert brute.recall(found.ids, passing[brute.nearest(queries, items[passing])]) >= 0.92
    assert found.records[7] == [(id, None, {"year": 2000 + id % 25}) for id in found.ids[7]]
    assert index.count(**where) == len(passing)
    assert index.ids(**where, after=int(passing[4]), limit=3).tolist() == passing[5:8].tolist()


def test_a_parameter_stays_a_value(index):
    assert index.count("tenant = @t", {"t": "t1' OR tenant = 't2"}) == 0
    assert index.count("tenant IN @t", {"t": np.array(["t1", "t2"])}) == 800
    assert index.count("year IN @where", {"where": {2000, 2001}}) == 320
    assert index.count("year > @y", {"y": 1}) == 4000
    with pytest.raises(ValueError, match="year"):
        index.count("year > @y", {"y": True})


@pytest.mark.parametrize(
    ("column", "kind", "expected"),
    [
        (["a\0é", None, ""], "text", None),
        (np.array(["x", "yy", "z"]), "text", None),
        ([-(2**63), None, np.int8(3)], "integer", None),
        (np.ma.array([1, 2, 3], np.uint8, mask=[0, 1, 0]), "integer", [1, None, 3]),
        (np.array([0.5, np.nan, -np.inf], ">f2"), "real", [0.5, None, -np.inf]),
        ([1, 2.5, float("nan")], "real", [1.0, 2.5, None]),
        (np.array([True, False, True])[::-1], "boolean", None),
        ([NOON.astimezone(timezone(timedelta(hours=2))), NOON.replace(tzinfo=None), None], "instant", [NOON, NOON, None]),
        ([date(1, 1, 1), None, None], "instant", [datetime(1, 1, 1, tzinfo=UTC), None, None]),
        (np.array(["2024-05-06T12:00:00.123456", "NaT", "NaT"], "datetime64[ns]"), "instant", [NOON, None, None]),
        ([["a", "b"], [], None], "textList", None),
        (np.arange(6).reshape(3, 2), "integerList", [[0, 1], [2, 3], [4, 5]]),
        ([{"a": [1.5, {"b": None}]}, {}, 2**70], "json", None),
    ],
)
def test_a_column_comes_back_as_it_was_given(items, column, kind, expected):
    index = Index.build(items[:3], fields={"value": column})
    assert index.info.fields == {"value": kind}
    assert [record.fields.get("value") for record in index.get([0, 1, 2])] == (expected or list(column))


def test_a_dataframe_keeps_its_types_and_nulls(items):
    days = pd.to_datetime([NOON, None]).tz_convert("+02:00")
    frame = pd.DataFrame({"n": pd.array([2**62 + 1, None], "Int64"), "kind": pd.Categorical([None, "x"]), "day": days}, index=[7, 9])
    index = Index.build(pd.DataFrame(items[:2]).astype("Float64"), ids=frame.index, fields=frame)
    assert index.get([7, 9]) == [(7, None, {"n": 2**62 + 1, "day": NOON}), (9, None, {"kind": "x"})]


def test_fields_change_without_the_vector_and_items_go_by_a_filter(items):
    index = Index.build(items[:3], fields=[{"a": 1, "b": "x"}, None, {"a": 3, "when": NOON}])
    index.set_fields([0, 1], {"a": [None, 2]})
    assert index.get([0, 1, 8]) == [(0, None, {"b": "x"}), (1, None, {"a": 2}), None]
    with pytest.raises(ValueError, match="same fields"):
        index.set_fields([0, 1], [{"a": 5}, {"b": "y"}])
    with pytest.raises(ValueError, match="'a'"):
        index.add(items[3], fields={"a": ["text"]})

    assert index.remove(where="when < @end", params={"end": date(2025, 1, 1)}) == 1
    assert index.ids().tolist() == [0, 1]


def test_words_alone_and_with_a_vector(items):
    titles = ["a red pump", "running shoes", "the XR-200 pump", "blue shoes"]
    index = Index.build(items[:4], fields={"title": titles, "stock": [1, 1, 1, 0]})
    with pytest.raises(ValueError, match="(?i)keyword"):
        index.search(words="pump")
    index.set_keywords("title", language="english")

    assert (index.info.keywords, index.info.language) == (["title"], "english")
    assert index.search(words="xr-200").ids.tolist() == [2]
    assert index.search(words=["runs", "shoe", "none"], k=2, where="stock > 0").ids.tolist() == [[1, -1], [1, -1], [-1, -1]]
    assert set(index.search(items[0], k=2, words="blue").ids) == {0, 3}
    assert [index.search(items[0], k=1, words="blue", weight=weight, fusion="score").ids[0] for weight in (0, 1)] == [0, 3]
