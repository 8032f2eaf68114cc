"""What the tests compare with."""

import numpy as np


def distances(queries: np.ndarray, items: np.ndarray, metric: str = "euclidean") -> np.ndarray:
    queries, items = np.float64(queries), np.float64(items)
    products, left, right = queries @ items.T, np.linalg.norm(queries, axis=1)[:, None], np.linalg.norm(items, axis=1)
    if metric == "euclidean":
        return np.sqrt(np.maximum(left**2 + right**2 - 2 * products, 0))
    return 1 - products / (left * right) if metric == "cosine" else -products


def nearest(queries: np.ndarray, items: np.ndarray, k: int = 10, metric: str = "euclidean") -> np.ndarray:
    return np.argsort(distances(queries, items, metric), axis=1, kind="stable")[:, :k]


def recall(found: np.ndarray, truth: np.ndarray) -> float:
    return float(np.mean([np.isin(right, row).mean() for row, right in zip(found, truth, strict=True)]))
