"""DeepBit's binary layer, its three losses, and the choice of its settings on held-out training images."""

import copy
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import torch
from network import ANGLES, BATCH, Cifar, Images, lower_precision
from torch import Tensor, nn

HELD_OUT = 3000
HELD_OUT_TOP = HELD_OUT // 50  # as 1,000 is of 50,000
ANGLE_WEIGHTS = torch.tensor(ANGLES).div(10).square().div(-2).exp()
LAYER_CHECKS = {"random": (400, 800, 1600, 2400, 3200), "itq": (50, 200, 800)}
LAYER_PAIRS = 128
NETWORK_PAIRS = 32
NETWORK_RATES = (1e-6, 1e-5)


@dataclass(frozen=True)
class Settings:
    """The binary layer's rate, and the weights of two losses against that of quantisation."""

    rate: float
    even: float
    rotation: float


# On the held-out images, other weights for even bits (0 to 10) or more for rotation (to 10) did no better, nor did more steps.
# Bits that start from ITQ's want small steps.
GRIDS = {
    start: [Settings(rate, 1, rotation) for rate in rates for rotation in (0.01, 0.1, 0.3)]
    for start, rates in (("random", (0.01, 0.03)), ("itq", (0.0003, 0.003)))
}


class BinaryLayer(nn.Module):
    """A bit is 1 where its output is positive. It starts balanced, with outputs of the size that quantisation asks for."""

    def __init__(self, pooled: Tensor, directions: Tensor) -> None:
        super().__init__()
        self.mean = pooled.mean(0)
        self.scale = 1 / (pooled - self.mean).std()
        spread = (((pooled - self.mean) * self.scale) @ directions).abs().mean()
        self.weights = nn.Parameter(directions / (2 * spread))
        self.bias = nn.Parameter(torch.zeros(directions.shape[1]))

    def forward(self, pooled: Tensor) -> Tensor:
        return ((pooled.float() - self.mean) * self.scale) @ self.weights + self.bias


def itq_directions(pooled: Tensor, bits: int) -> Tensor:
    centred = pooled - pooled.mean(0)
    axes = torch.linalg.eigh(centred.T @ centred).eigenvectors[:, -bits:]
    projected = centred @ axes
    rotation = torch.linalg.qr(torch.randn(bits, bits)).Q
    for _ in range(50):
        left, _, right = torch.linalg.svd(projected.T @ (projected @ rotation).sign())
        rotation = left @ right
    return axes @ rotation


def loss(outputs: Tensor, rows: np.ndarray, settings: Settings) -> Tensor:
    """The outputs are those of the pairs' upright images, and then of their rotated ones."""
    upright, turned = outputs.chunk(2)
    halves = outputs.detach().sign() / 2
    quantisation = (halves - outputs).square().mean()
    # A bit has no gradient, so its output's stands in.
    even = (halves + outputs - outputs.detach()).mean(0).square().mean()
    rotation = (ANGLE_WEIGHTS[rows % len(ANGLES), None] * (upright - turned).square()).mean()
    return quantisation + settings.even * even + settings.rotation * rotation


@torch.no_grad()
def pool(blocks: nn.Module, images: Images, rows: np.ndarray) -> Tensor:
    with lower_precision():
        return torch.cat([blocks(images.take(part)).float() for part in np.array_split(rows, len(rows) // BATCH)])


class Judge:
    """The only use of labels: the mAP among training images that no loss sees."""

    def __init__(self, data: Cifar) -> None:
        self.rows = data.order[-HELD_OUT:]
        labels = torch.from_numpy(data.labels[self.rows])
        self._alike = labels[:, None] == labels[None, :]
        self._tie_breaks = torch.rand(HELD_OUT, HELD_OUT).fill_diagonal_(-torch.inf)

    @torch.no_grad()
    def __call__(self, outputs: Tensor) -> float:
        signs = (outputs > 0).float() * 2 - 1
        hits = self._alike.gather(1, (signs @ signs.T + self._tie_breaks).topk(HELD_OUT_TOP).indices).float()
        precisions = hits.cumsum(1) / torch.arange(1, HELD_OUT_TOP + 1)
        return ((precisions * hits).sum(1) / hits.sum(1).clamp(min=1)).mean().item()


@dataclass(frozen=True)
class Checkpoint:
    score: float
    settings: Settings
    layer: BinaryLayer
    blocks: nn.Module | None = None
    """None while the network is as it came."""
    network_rate: float = 0
    network_pairs: int = 0


def _layer_optimiser(layer: BinaryLayer, rate: float) -> torch.optim.SGD:
    return torch.optim.SGD(layer.parameters(), rate, momentum=0.9, weight_decay=5e-4)


def train_layer(data: Cifar, start: str, untrained: BinaryLayer, judge: Judge, log: Callable[[str], None]) -> Checkpoint:
    """Trains the binary layer alone under each of the settings, and returns the best of all their checkpoints."""
    random = np.random.default_rng(0)
    held_out = data.train.pooled[judge.rows]
    checks, checkpoints = LAYER_CHECKS[start], []
    for settings in GRIDS[start]:
        layer = copy.deepcopy(untrained)
        optimiser = _layer_optimiser(layer, settings.rate)
        for step in range(1, checks[-1] + 1):
            rows = random.integers(len(data.rotated.pooled), size=LAYER_PAIRS)
            optimiser.zero_grad()
            loss(layer(torch.cat([data.train.pooled[data.order[rows]], data.rotated.pooled[rows]])), rows, settings).backward()
            optimiser.step()
            if step in checks:
                checkpoints.append(Checkpoint(judge(layer(held_out)), settings, copy.deepcopy(layer)))
        log(f"{settings}: " + " ".join(f"{point.score:.3f}" for point in checkpoints[-len(checks) :]))
    return max(checkpoints, key=lambda point: point.score)


class Tuning:
    """One run of the last blocks and the binary layer together."""

    def __init__(self, data: Cifar, blocks: nn.Module, start: Checkpoint, rate: float) -> None:
        self.pairs = 0
        self._data, self._settings, self._rate = data, start.settings, rate
        self._blocks, self._layer = copy.deepcopy(blocks), copy.deepcopy(start.layer)
        # The layer is trained already, and at its own rate these small batches would shake it.
        layer_rate = start.settings.rate / 20
        self._optimisers = [torch.optim.Adam(self._blocks.parameters(), rate, fused=True), _layer_optimiser(self._layer, layer_rate)]
        self._random = np.random.default_rng(1)

    def run(self, seconds: float, judge: Judge) -> Checkpoint:
        data, end = self._data, time.process_time() + seconds
        while time.process_time() < end:
            rows = self._random.integers(len(data.rotated.pooled), size=NETWORK_PAIRS)
            with lower_precision():
                pooled = self._blocks(torch.cat([data.train.take(data.order[rows]), data.rotated.take(rows)]))
            loss(self._layer(pooled), rows, self._settings).backward()
            for optimiser in self._optimisers:
                optimiser.step()
                optimiser.zero_grad()
            self.pairs += NETWORK_PAIRS
        score = judge(self._layer(pool(self._blocks, data.train, judge.rows)))
        return Checkpoint(score, self._settings, copy.deepcopy(self._layer), copy.deepcopy(self._blocks), self._rate, self.pairs)


def tune_network(
    data: Cifar, blocks: nn.Module, start: Checkpoint, judge: Judge, seconds: float, log: Callable[[str], None]
) -> tuple[Checkpoint, int]:
    """Tries each rate, and gives the rest of the time to the one that is ahead. Returns the best checkpoint, and all pairs seen."""
    turns = 5
    runs = [Tuning(data, blocks, start, rate) for rate in NETWORK_RATES]
    latest: dict[Tuning, float] = {}
    best = start
    for turn in range(turns):
        run = runs[turn] if turn < len(runs) else max(runs, key=latest.__getitem__)
        point = run.run(seconds / turns, judge)
        log(f"rate {point.network_rate}, {point.network_pairs} pairs: {point.score:.3f}")
        latest[run] = point.score
        best = max(best, point, key=lambda point: point.score)
    return best, sum(run.pairs for run in runs)
