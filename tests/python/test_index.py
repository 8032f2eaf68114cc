import os
import pickle

import brute
import numpy as np
import pytest
import sahfast
from sahfast import Index


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "dot"])
def test_a_saved_index_reaches_its_recall(items, queries, metric, tmp_path):
    with Index.build(items, recall=0.95, metric=metric) as index:
        index.save(tmp_path / "索引.sahx")
    found = sahfast.open(tmp_path / "索引.sahx").search(queries, k=10)

    assert (found.ids.dtype, found.distances.dtype, found.ids.shape) == (np.int64, np.float32, (100, 10))
    assert brute.recall(found.ids, brute.nearest(queries, items, metric=metric)) >= 0.92
    true = np.take_along_axis(brute.distances(queries, items, metric), found.ids, axis=1)
    np.testing.assert_allclose(found.distances, true, rtol=2e-3, atol=1e-3)


def test_one_query_gives_just_its_hits_and_many_are_filled_up(items):
    index = Index.build(items[:5], ids=[-1, 3, 5, 7, 2**62])
    assert index.search(items[0], k=10).ids.shape == (5,)
    assert index.search(items[0], radius=0).ids.tolist() == [-1]
    assert index.search(items[:3], k=10**12).ids.shape == (3, 5)
    assert index.search(items[:0], k=2).ids.shape == (0, 2)

    ids, distances = index.search(items[3:5], k=2, radius=0)
    assert ids.tolist() == [[7, -1], [2**62, -1]]
    assert distances.tolist() == [[0, np.inf], [0, np.inf]]
    assert Index.create(48).search(items[:2]).ids.shape == (2, 0)


def test_pages_allowed_ids_and_probes(index, items, queries):
    pages = np.concatenate([index.search(queries[0], k=10, skip=skip).ids for skip in (0, 10, 20)])
    assert len(set(pages)) == 30
    assert sorted(index.search(queries[0], allowed={5, 17, 10**9}).ids) == [5, 17]
    assert index.search(queries[0], allowed=[]).ids.size == 0
    assert brute.recall(index.search(queries, probes="all", shortlist=500).ids, brute.nearest(queries, items)) > 0.995


def test_a_long_batch_equals_its_parts(index, vectors):
    np.testing.assert_array_equal(index.search(vectors, k=3).ids[-100:], index.search(vectors[-100:], k=3).ids)


def test_an_empty_index_trains_as_it_grows(items, queries):
    index = Index.create(48, recall=0.9)
    index.add(items[:3000], train=False)
    assert index.needs_training
    index.add(items[3000:])
    assert not index.needs_training
    assert len(index) == 4000
    assert brute.recall(index.search(queries).ids, brute.nearest(queries, items)) >= 0.87


def test_changes_by_id_and_by_name_last_once_saved(items, tmp_path):
    path = tmp_path / "items.sahx"
    with Index.build(items[:4], names=["a", "b", None, "é"], exact_vectors=True) as index:
        index.upsert(items[10], names="b")
        index.upsert(items[11:13], ids=[2, 9])
        with pytest.raises(ValueError, match="9"):
            index.add(items[:2], ids=[8, 9])
        assert (index.remove([0, 77]), index.remove(names="é")) == (1, 1)
        index.compact()
        index.save(path)
        reader = sahfast.open(path)
        index.remove([9])

    assert reader.ids().tolist() == [1, 2, 9]
    assert (reader.find("b"), reader.find("a"), 9 in reader, 8 in reader, "b" in reader) == (1, None, True, False, True)
    np.testing.assert_array_equal(reader.vectors([1, 2, 9]), items[10:13])
    with sahfast.open(path, writable=True) as writer:
        writer.remove([9])
        writer.save()
    assert (reader.refresh(), reader.refresh(), len(pickle.loads(pickle.dumps(reader)))) == (True, False, 2)


def test_a_build_in_a_file_takes_batches_of_a_mapped_array(items, queries, tmp_path, monkeypatch):
    monkeypatch.setattr(sahfast._inputs, "BATCH_VALUES", 48 * 700)
    np.save(tmp_path / "items.npy", items.astype(np.float16))
    ids = np.arange(4000)[::-1] * 2
    options = {"ids": ids, "names": map(str, ids), "fields": {"title": [f"item{id}" for id in ids]}, "keywords": "title"}
    Index.build(np.load(tmp_path / "items.npy", mmap_mode="r"), path=tmp_path / "items.sahx", **options).close()

    index = sahfast.open(tmp_path / "items.sahx")
    assert brute.recall(index.search(queries).ids, ids[brute.nearest(queries, items)]) >= 0.92
    assert index.search(words="item10", select="*").records == [(10, "10", {"title": "item10"})]


def test_a_large_build_leaves_no_temporary_file(items, tmp_path, monkeypatch):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    monkeypatch.setattr(sahfast._index, "_IN_MEMORY_VALUES", 100)
    with pytest.raises(ValueError, match="row 0"):
        Index.build(np.full((10, 48), np.nan))
    index = Index.build(items[:10])
    assert len(os.listdir(scratch)) == 1
    with pytest.raises(RuntimeError, match="give a path"):
        index.save()
    index.save(tmp_path / "kept.sahx")
    assert os.listdir(scratch) == []
    index.add(items[10])
    index.save()
    assert len(sahfast.open(tmp_path / "kept.sahx")) == 11


def test_preferring_size_makes_a_smaller_file(items, queries, tmp_path):
    for prefer in ("speed", "size"):
        with Index.build(items, prefer=prefer, path=tmp_path / prefer) as index:
            assert index.info.prefer == prefer
            assert brute.recall(index.search(queries).ids, brute.nearest(queries, items)) >= 0.92
    assert (tmp_path / "size").stat().st_size < (tmp_path / "speed").stat().st_size


def test_an_audit_measures_the_recall(index, items, queries):
    poor = {"probes": 1, "shortlist": 10}
    audit = index.audit(queries, **poor)
    assert audit.recall == pytest.approx(brute.recall(index.search(queries, **poor).ids, brute.nearest(queries, items)), abs=0.01)
    assert audit.interval[0] < audit.recall < audit.interval[1]
    assert (audit.queries, audit.falls_short, bool(audit.advice)) == (100, True, True)
    assert not index.audit().falls_short


def test_calibrating_changes_the_recall(items, queries):
    index = Index.build(items, recall=0.6)
    index.calibrate(0.99)
    assert index.info.recall == 0.99
    assert brute.recall(index.search(queries).ids, brute.nearest(queries, items)) >= 0.97


def test_codes_are_searched_by_hamming_distance():
    bits = np.random.default_rng(1).random((300, 20)) < 0.5
    found = Index.from_codes(np.packbits(bits, axis=1), bits=20).search(np.packbits(bits[:9], axis=1), k=5)
    true = (bits[:9, None] != bits).sum(axis=2)
    np.testing.assert_array_equal(found.ids, np.argsort(true, axis=1, kind="stable")[:, :5])
    np.testing.assert_array_equal(found.distances, np.sort(true, axis=1)[:, :5])
