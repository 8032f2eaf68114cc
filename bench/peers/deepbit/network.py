"""SahFast's ResNet-18 in PyTorch, split into its frozen layers and its last two blocks, and CIFAR-10 through the frozen part."""

import json
import tarfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import onnx
import torch
from onnx import numpy_helper
from PIL import Image
from torch import Tensor, nn
from torch.nn import functional

INPUT_SIDE = 160
BGR_MEAN = (103.1, 115.9, 123.2)
ANGLES = (-10, -5, 5, 10)
ROTATED_IMAGES = 20_000
FROZEN_SHAPE = (INPUT_SIDE // 32, INPUT_SIDE // 32, 512)
BATCH = 32

# Products in bfloat16 take half the time where the processor has them, and far longer where it has not.
PRODUCTS = torch.bfloat16 if "avx512_bf16" in Path("/proc/cpuinfo").read_text() else torch.float32


def lower_precision() -> torch.autocast:
    return torch.autocast("cpu", torch.bfloat16, enabled=torch.bfloat16 == PRODUCTS)


class Block(nn.Module):
    def __init__(self, first: nn.Conv2d, second: nn.Conv2d, shortcut: nn.Module) -> None:
        super().__init__()
        self.first, self.second, self.shortcut = first, second, shortcut

    def forward(self, maps: Tensor) -> Tensor:
        return torch.relu_(self.second(torch.relu_(self.first(maps))) + self.shortcut(maps))


def _convolutions(path: Path) -> list[nn.Conv2d]:
    """In the graph's order, each with its batch normalisation folded in."""
    graph = onnx.load(path).graph
    weights = {tensor.name: torch.tensor(numpy_helper.to_array(tensor)) for tensor in graph.initializer}
    reader = {node.input[0]: node for node in graph.node}
    layers = []
    for node in (node for node in graph.node if node.op_type == "Conv"):
        kernel = weights[node.input[1]]
        scale, shift, mean, variance = (weights[name] for name in reader[node.output[0]].input[1:])
        gain = scale / (variance + 1e-5).sqrt()
        stride = next(attribute.ints[0] for attribute in node.attribute if attribute.name == "strides")
        layer = nn.Conv2d(kernel.shape[1], kernel.shape[0], kernel.shape[2], stride, kernel.shape[2] // 2)
        layer.load_state_dict({"weight": kernel * gain[:, None, None, None], "bias": shift - mean * gain})
        layers.append(layer.to(memory_format=torch.channels_last))
    return layers


def load(path: Path) -> tuple[nn.Sequential, nn.Sequential]:
    """The frozen layers, and the last two blocks with the average pooling."""
    stem, *rest = _convolutions(path)
    shortcuts = {layer.out_channels: layer for layer in rest if layer.kernel_size == (1, 1)}
    main = [layer for layer in rest if layer.kernel_size == (3, 3)]
    blocks = [
        Block(first, second, shortcuts[first.out_channels] if first.stride == (2, 2) else nn.Identity())
        for first, second in zip(main[::2], main[1::2], strict=True)
    ]
    frozen = nn.Sequential(stem, nn.MaxPool2d(3, 2, 1), nn.ReLU(inplace=True), *blocks[:-2])
    return frozen, nn.Sequential(*blocks[-2:], nn.AdaptiveAvgPool2d(1), nn.Flatten())


@dataclass(frozen=True)
class Images:
    """What the frozen layers give for some images, and what the untuned network makes of that."""

    maps: np.ndarray
    pooled: Tensor

    def take(self, rows: np.ndarray) -> Tensor:
        return torch.from_numpy(self.maps[rows]).permute(0, 3, 1, 2).to(PRODUCTS)


@dataclass(frozen=True)
class Cifar:
    train: Images
    test: Images
    rotated: Images
    """Row i is the training image `order[i]`, turned by `ANGLES[i % 4]`."""
    order: np.ndarray
    labels: np.ndarray
    seconds: float
    """The processor time that making the cache took."""


def _read(archive: Path, split: str) -> tuple[np.ndarray, np.ndarray]:
    """Pixels and classes, ordered by class and then by name."""
    with tarfile.open(archive) as tar:
        found = {
            member.name: np.asarray(Image.open(tar.extractfile(member)).convert("RGB"))
            for member in tar
            if member.name.startswith(f"{split}/") and member.name.endswith(".jpg")
        }
    names = sorted(found)
    return np.stack([found[name] for name in names]), np.unique([name.split("/")[1] for name in names], return_inverse=True)[1]


def _network_input(pixels: np.ndarray, degrees: np.ndarray | None) -> Tensor:
    images = torch.from_numpy(pixels[..., ::-1] - np.float32(BGR_MEAN)).permute(0, 3, 1, 2)
    if degrees is None:
        return functional.interpolate(images, INPUT_SIDE, mode="bilinear")
    turn = torch.from_numpy(np.deg2rad(degrees)).float()
    affine = torch.stack([turn.cos(), -turn.sin(), 0 * turn, turn.sin(), turn.cos(), 0 * turn], dim=1).view(-1, 2, 3)
    grid = functional.affine_grid(affine, [len(pixels), 3, INPUT_SIDE, INPUT_SIDE], align_corners=False)
    return functional.grid_sample(images, grid, padding_mode="reflection", align_corners=False)


@torch.inference_mode()
def _store(network: Path, pixels: np.ndarray, degrees: np.ndarray | None, stem: Path) -> None:
    frozen, last = (part.to(PRODUCTS) for part in load(network))
    maps = np.lib.format.open_memmap(f"{stem}-maps.npy", "w+", np.float16, (len(pixels), *FROZEN_SHAPE))
    pooled = np.empty((len(pixels), 512), np.float32)
    for start in range(0, len(pixels), BATCH):
        rows = slice(start, start + BATCH)
        batch = _network_input(pixels[rows], None if degrees is None else degrees[rows])
        batch = frozen(batch.to(PRODUCTS, memory_format=torch.channels_last))
        maps[rows] = batch.permute(0, 2, 3, 1).half().numpy()
        pooled[rows] = last(batch).float().numpy()
    maps.flush()
    np.save(f"{stem}-pooled.npy", pooled)


def cifar(archive: Path, network: Path, cache: Path) -> Cifar:
    """Runs the frozen layers over the images, unless the cache already holds the result."""
    receipt = cache / "frozen.json"
    if not receipt.exists():
        start = time.process_time()
        cache.mkdir(parents=True, exist_ok=True)
        pixels, labels = _read(archive, "train")
        order = np.random.default_rng(0).permutation(len(pixels))
        np.savez(cache / "train.npz", labels=labels, order=order)
        _store(network, pixels[order[:ROTATED_IMAGES]], np.resize(ANGLES, ROTATED_IMAGES), cache / "rotated")
        _store(network, pixels, None, cache / "train")
        _store(network, _read(archive, "test")[0], None, cache / "test")
        receipt.write_text(json.dumps({"seconds": time.process_time() - start}))

    train, test, rotated = (
        Images(np.load(cache / f"{name}-maps.npy", mmap_mode="r"), torch.from_numpy(np.load(cache / f"{name}-pooled.npy")))
        for name in ("train", "test", "rotated")
    )
    with np.load(cache / "train.npz") as lists:
        return Cifar(train, test, rotated, lists["order"], lists["labels"], json.loads(receipt.read_text())["seconds"])
