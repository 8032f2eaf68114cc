"""ITQ, RBA, GMP and SAH in float32 NumPy and SciPy, with SahFast's scale-free defaults. One sample is a row."""
# needs: python3-numpy python3-scipy

import numpy as np
from scipy.linalg import blas, cho_factor, cho_solve, eigh, lapack

RMS_NORM = 8
ITQ_ITERATIONS = 50
BLOCK_SAMPLES = 2048
SAMPLES_FOR_AXES = 12288
SAMPLES_FOR_ROTATION = 16384
ONE = np.float32(1)


class Centred:
    """Vectors less their mean, scaled to a fixed root-mean-square length, and their scatter matrix."""

    def __init__(self, vectors):
        self.mean = vectors.mean(axis=0)
        self.rows = vectors - self.mean
        self.scatter = self.rows.T @ self.rows
        self.scale = np.float32(RMS_NORM / np.sqrt(np.trace(self.scatter) / len(vectors)))
        self.rows *= self.scale
        self.scatter *= self.scale**2


def leading_axes(scatter, count):
    return eigh(scatter, subset_by_index=(len(scatter) - count, len(scatter) - 1), check_finite=False)[1]


def sample(rows, count, seed):
    return rows[np.sort(np.random.default_rng(seed).choice(len(rows), count, replace=False))]


def itq(x, bits, seed, rotation_samples=None):
    """Returns the L×D projection."""
    axes = leading_axes(x.scatter, bits)
    projected = (sample(x.rows, rotation_samples, seed) if rotation_samples else x.rows) @ axes
    rotation = np.linalg.qr(np.random.default_rng(seed).standard_normal((bits, bits), np.float32))[0]
    for _ in range(ITQ_ITERATIONS):
        cross = np.zeros((bits, bits), np.float32)
        for first in range(0, len(projected), BLOCK_SAMPLES):
            block = projected[first:first + BLOCK_SAMPLES]
            cross += signs(block @ rotation.T).T @ block
        left, _, right = np.linalg.svd(cross)
        rotation = left @ right
    return rotation @ axes.T


def signs(values):
    """±1 in place. Masking the bits is several times as fast as np.sign or np.copysign."""
    words = values.view(np.uint32)
    words &= 0x80000000
    words |= 0x3F800000
    return values


def rba(x, codes, lam, beta, iterations):
    """Algorithm 1 from the L×m codes given. Returns W1, c1, W2 and c2 as they act on the vectors before centring."""
    (bits, count), dimension = codes.shape, len(x.scatter)
    encoder_factor = cho_factor(lam * x.scatter.astype(np.float64) + beta * np.eye(dimension), check_finite=False)
    c2 = np.zeros(dimension, np.float32)
    for iteration in range(iterations):
        cross, sums = codes @ x.rows, codes.sum(axis=1)
        w1 = cho_solve(encoder_factor, lam * cross.T, check_finite=False).T.astype(np.float32)
        w2 = np.linalg.solve(codes @ codes.T + beta * np.eye(bits, dtype=np.float32), cross - np.outer(sums, c2)).T
        c1 = sums / np.float32(count)
        c2 = -w2 @ c1
        if iteration + 1 < iterations:
            improve_codes(x.rows, codes, w2.T + lam * w1, lam * c1 - c2 @ w2, w2.T @ w2)
    w1 *= x.scale
    return w1, c1 - w1 @ x.mean, w2 / x.scale, c2 / x.scale + x.mean


def improve_codes(rows, codes, weights, bias, coupling):
    """The B-step, row by row, over blocks of samples that stay in cache."""
    np.fill_diagonal(coupling, 0)
    for first in range(0, len(rows), BLOCK_SAMPLES):
        scores = weights @ rows[first:first + BLOCK_SAMPLES].T
        scores += bias[:, None]
        block = codes[:, first:first + BLOCK_SAMPLES].copy()
        for bit, score in enumerate(scores):
            score -= coupling[bit] @ block
            block[bit] = signs(score)
        codes[:, first:first + BLOCK_SAMPLES] = block


def train_rba(vectors, bits, seed, lam, beta, iterations, shortcuts):
    """Returns W1 and c1. SahFast's shortcuts are to work in a principal subspace, and to fit it and ITQ's rotation on samples."""
    if shortcuts:
        axes = leading_axes(Centred(sample(vectors, SAMPLES_FOR_AXES, 0)).scatter, bits + max(bits, 64))
        vectors = vectors @ axes
    x = Centred(vectors)
    start = itq(x, bits, seed, SAMPLES_FOR_ROTATION if shortcuts else None)
    w1, c1, _, _ = rba(x, signs(start @ x.rows.T), lam, beta, iterations)
    return w1 @ axes.T if shortcuts else w1, c1


def unit(vector):
    return vector / np.linalg.norm(vector)


class Pooler:
    """Solves (P + VᵀV/μ)φ = t·Vᵀ1/μ + pull for a unit φ: GMP, or with a model's weights the Φ-step."""

    def __init__(self, dimension, mu, iterative, weights=None, gamma_mu=None):
        self.mu, self.joint = np.float32(mu), weights is not None
        self.solve = self.conjugate_gradients if iterative else self.cholesky
        self.regularizer = np.eye(dimension, dtype=np.float32, order="F")
        self.pull = np.zeros(dimension, np.float32)
        if self.joint:
            w1, c1, w2, c2 = weights
            error = self.regularizer - w2 @ w1
            self.regularizer += error.T @ error / gamma_mu
            self.pull = (w2 @ c1 + c2) @ error / gamma_mu
            self.inverse = np.linalg.inv(self.regularizer)

    def __call__(self, features):
        total = np.ones(len(features), np.float32) @ features
        if self.joint:
            total *= self.similarity(features, total)
        return unit(self.solve(features, total / self.mu + self.pull))

    def similarity(self, features, total):
        """The t at which GMP's φ, estimated along Vᵀ1, has unit length."""
        length = np.linalg.norm(total)
        along = features @ (total / length)
        return (self.mu + along @ along) / length

    def gmp(self, features):
        """GMP's solution at the Φ-step's t."""
        total = np.ones(len(features), np.float32) @ features
        return self.solve(features, total / self.mu) * self.similarity(features, total)

    def from_gmp(self, features, gmp):
        """The Φ-step as a correction to GMP's solution, which needs no pass for its right-hand side."""
        return unit(self.solve(features, self.pull + gmp - self.regularizer @ gmp, gmp))

    def cholesky(self, features, residual, start=0):
        system = blas.ssyrk(1 / self.mu, features.T, beta=1, c=self.regularizer, lower=True)
        return start + lapack.sposv(system, residual, lower=True, overwrite_a=True)[1]

    def conjugate_gradients(self, features, residual, start=0):
        direction, regularized = np.zeros_like(residual), np.zeros_like(residual)
        phi = start + direction
        last_energy = ONE
        while np.linalg.norm(residual) > 5e-5 * np.linalg.norm(phi):
            preconditioned = self.inverse @ residual if self.joint else residual
            energy = residual @ preconditioned
            direction = preconditioned + energy / last_energy * direction
            regularized = residual + energy / last_energy * regularized
            product = regularized + (features @ direction) @ features / self.mu
            distance = energy / (direction @ product)
            phi, residual, last_energy = phi + distance * direction, residual - distance * product, energy
        return phi


def train_sah(sets, bits, seed, lam, beta, iterations, rounds, mu, gamma, iterative):
    """Algorithm 2, reading one set at a time. Later rounds start from the encoder of the one before."""
    weights = None
    for _ in range(rounds):
        pooler = Pooler(sets.shape[2], mu, iterative, weights, gamma * mu)
        if weights is None:
            gmp = [pooler.gmp(features) for features in sets]
        vectors = np.stack(list(map(unit, gmp) if weights is None else map(pooler.from_gmp, sets, gmp)))
        x = Centred(vectors)
        outputs = itq(x, bits, seed) @ x.rows.T if weights is None else weights[0] @ vectors.T + weights[1][:, None]
        weights = rba(x, signs(outputs), lam, beta, iterations)
    return weights
