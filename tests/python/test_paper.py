import pickle

import brute
import numpy as np
import pytest
import sahfast
from sahfast import BA, GMP, ITQ, KMH, RBA, SAH, SPH, Index
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

METHODS = [RBA, ITQ, BA, KMH, SPH]


@pytest.fixture(scope="module")
def sets() -> list[np.ndarray]:
    """Ten classes, in sets of unequal size."""
    random = np.random.default_rng(2)
    centres = random.normal(size=(10, 24))
    return [centres[number % 10] + 0.3 * random.normal(size=(random.integers(2, 9), 24)) for number in range(200)]


@pytest.mark.parametrize("method", METHODS)
def test_codes_of_vectors_keep_neighbours_near(method, items, queries):
    model = method(16).fit(items[:1000])
    found = Index.from_codes(model.transform(items[:1000])).search(model.transform(queries), k=100)
    assert (model.bits_, model.n_features_in_) == (16, 48)
    assert brute.recall(found.ids, brute.nearest(queries, items[:1000])) > 0.5


@pytest.mark.parametrize("method", [SAH, *METHODS])
def test_codes_of_sets_keep_classes_together(method, sets):
    model = method(bits=16)
    codes = model.fit_transform(iter(sets))
    assert np.mean(Index.from_codes(codes).search(codes, k=5).ids % 10 == np.arange(200)[:, None] % 10) > 0.9
    np.testing.assert_array_equal(model.transform(model.pool(sets)), codes)


def test_gmp_solves_its_equations(sets):
    expected = np.array([np.linalg.solve(rows.T @ rows + 3 * np.eye(24), rows.sum(axis=0)) for rows in sets])
    np.testing.assert_allclose(GMP(3, paper=True).fit_transform(sets), expected, atol=1e-3)
    np.testing.assert_allclose(GMP(3).fit_transform(sets), expected / np.linalg.norm(expected, axis=1, keepdims=True), atol=1e-3)
    fitted = GMP().fit(sets)
    np.testing.assert_array_equal(fitted.transform(sets[:3]), GMP(fitted.mu_).fit_transform(sets[:3]))


def test_each_setting_reaches_the_library(sets):
    settings = [{}, {"seed": 1}, {"lam": 50}, {"beta": 50}, {"gamma": 1e-3}, {"mu": 0.1}, {"iterations": 1}, {"rounds": 1}, {"paper": True}]
    models = {pickle.dumps(SAH(8, **setting).fit(sets)._model) for setting in [*settings, {"embedding": "whitened"}, {"threads": 1}]}
    assert len(models) == len(settings) + 1


def test_a_model_is_saved_pickled_and_cloned(sets, tmp_path):
    equal = np.stack([rows[:2] for rows in sets]).astype(np.float16)
    model = SAH(8, seed=3).fit(equal)
    model.save(tmp_path / "model.sahm")
    for other in (sahfast.load_model(tmp_path / "model.sahm"), pickle.loads(pickle.dumps(model)), clone(model).fit(equal)):
        assert type(other) is SAH
        np.testing.assert_array_equal(other.transform(sets), model.transform(sets))
    assert repr(clone(model).set_params(bits=4)) == "SAH(bits=4, seed=3)"


def test_pipelines_take_the_estimators(items, sets):
    assert make_pipeline(StandardScaler(), ITQ(12)).fit(items).transform(items[:5]).shape == (5, 2)
    assert make_pipeline(GMP(), RBA(8)).fit(sets).transform(sets[:5]).shape == (5, 1)


def test_an_index_of_a_model_rescores(items, queries):
    index = Index.from_model(RBA(16).fit(items), keep_vectors=True)
    index.add(items)
    assert brute.recall(index.search(queries).ids, brute.nearest(queries, items)) > 0.95
    assert index.search(items[0], score="hamming").distances[0] == 0


def test_training_warns_of_what_it_left_out(items):
    with pytest.warns(UserWarning, match="7"):
        RBA(8).fit(np.concatenate([items[:7], np.full((1, 48), 1e12), items[7:500]]))
