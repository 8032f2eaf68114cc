import brute
import numpy as np
from sahfast import Index
from sklearn.cluster import DBSCAN
from sklearn.neighbors import NearestNeighbors


def test_a_graph_begins_each_row_with_its_item(index, items):
    graph = index.neighbour_graph(15)
    assert graph.indices.shape == graph.distances.shape == (4000, 16)
    assert (graph.indices[:, 0] == np.arange(4000)).all()
    assert (graph.distances[:, 0] == 0).all()
    assert (np.diff(graph.distances) >= 0).all()
    assert brute.recall(graph.indices[:300, 1:], brute.nearest(items[:300], items, 16)[:, 1:]) >= 0.92


def test_scikit_learn_takes_the_graph(items):
    rows = np.concatenate([items[:200], items[:5]])
    graph = Index.build(rows).neighbour_graph(5).to_csr()
    ours = NearestNeighbors(n_neighbors=5, metric="precomputed").fit(graph).kneighbors()[0]
    np.testing.assert_allclose(ours, NearestNeighbors(n_neighbors=5).fit(np.float64(rows)).kneighbors()[0], atol=1e-2)
    assert DBSCAN(eps=0.1, min_samples=2, metric="precomputed").fit(graph).labels_.max() == 4


def test_a_filter_chooses_a_graphs_rows(index):
    graph = index.neighbour_graph(3, where="tenant = 't4'")
    assert graph.ids.tolist() == list(range(4, 4000, 10))
    assert graph.indices.min() == 0
    assert index.neighbour_graph(3, where="FALSE").indices.shape == (0, 0)


def test_pairs_have_no_cap(items):
    rows = np.concatenate([items[:100], np.repeat(items[100:101], 300, axis=0)])
    first, second, distances = Index.build(rows, ids=np.arange(400) * 3).pairs(0)
    assert len(first) == 300 * 299 // 2
    assert (first.min(), second.max(), distances.max()) == (300, 1197, 0)
    assert (first < second).all()
