"""Serves the NumPy algorithms and Faiss's ITQ to the training and encoding reports."""
# needs: python3-faiss

import ctypes
import types

import numpy as np

import numpy_hashing
import peer

state = types.SimpleNamespace()


def blas_kernel():
    """The OpenBLAS kernel behind NumPy's BLAS. Any other BLAS has no such symbol, and fails here."""
    name = ctypes.CDLL("libblas.so.3").openblas_get_corename
    name.restype = ctypes.c_char_p
    return f"NumPy {np.__version__} on OpenBLAS's {name().decode()} kernel"


def load(path):
    state.data = np.load(path)


def train_rba(*settings):
    w1, c1 = numpy_hashing.train_rba(state.data, *settings)
    state.project = lambda vectors: vectors @ w1.T + c1


def load_faiss():
    import faiss
    state.faiss = faiss
    return faiss.__version__


def train_faiss_itq(bits, seed):
    transform = state.faiss.ITQTransform(state.data.shape[1], bits, True)
    transform.itq.seed = seed
    transform.train(state.data)
    state.project = transform.apply


def save_codes(vectors_path, codes_path):
    np.packbits(state.project(np.load(vectors_path)) >= 0, axis=1).tofile(codes_path)


def train_sah(bits, seed, lam, beta, iterations, rounds, mu, gamma, iterative):
    weights = numpy_hashing.train_sah(state.data, bits, seed, lam, beta, iterations, rounds, mu, gamma, iterative)
    use_model(weights, mu, gamma)


def load_model(path):
    model = np.load(path)
    use_model([model[name] for name in ("W1", "c1", "W2", "c2")], model["mu"].item(), model["gamma"].item())


def use_model(weights, mu, gamma):
    state.weights, state.settings, state.poolers = weights, (mu, gamma), {}


def pool(features, iterative):
    if iterative not in state.poolers:
        mu, gamma = state.settings
        state.poolers[iterative] = numpy_hashing.Pooler(features.shape[1], mu, iterative, state.weights, gamma * mu)
    return state.poolers[iterative](features)


def encode(iterative):
    state.phi = pool(state.data, iterative)
    return np.packbits(state.weights[0] @ state.phi + state.weights[1] >= 0).tolist()


def last_pooled():
    return state.phi.tolist()


def reconstruction_error(count):
    """Of the first sets' pooled vectors from their codes, as a share of their variance."""
    w1, c1, w2, c2 = state.weights
    vectors = np.stack([pool(features, True) for features in state.data[:count]])
    rebuilt = numpy_hashing.signs(vectors @ w1.T + c1) @ w2.T + c2
    return float(np.square(vectors - rebuilt).sum() / np.square(vectors - vectors.mean(axis=0)).sum())


peer.serve(blas_kernel, load, train_rba, load_faiss, train_faiss_itq, save_codes,
           train_sah, load_model, encode, last_pooled, reconstruction_error)
