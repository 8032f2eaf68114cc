"""DeepBit (Lin, Lu, Chen and Zhou, CVPR 2016) on SahFast's ResNet-18: writes CIFAR-10's codes, for `bench/run paper-deepbit` to score.

It runs in an environment of conda-forge's: micromamba create -p DIR -c conda-forge pytorch-cpu onnx pillow
"""

import argparse
import dataclasses
import json
import sys
import time
from pathlib import Path

import network
import numpy as np
import torch
import training

LENGTHS = (16, 32, 64)
SHARES = {"random": 3, "itq": 1}  # of the budget, for each start of the binary layer
JUDGED_IMAGES = 5 * training.HELD_OUT


def log(line: str) -> None:
    print(f"{time.process_time():6.0f} s  {line}", file=sys.stderr, flush=True)


def seconds_an_image(blocks: torch.nn.Module, data: network.Cifar) -> float:
    rows = np.arange(512)
    training.pool(blocks, data.train, rows)
    start = time.process_time()
    training.pool(blocks, data.train, rows)
    return (time.process_time() - start) / len(rows)


@torch.no_grad()
def save_codes(chosen: training.Checkpoint, data: network.Cifar, stem: Path) -> None:
    for split, images in (("train", data.train), ("test", data.test)):
        pooled = images.pooled if chosen.blocks is None else training.pool(chosen.blocks, images, np.arange(len(images.pooled)))
        np.save(f"{stem}-{split}.npy", np.packbits((chosen.layer(pooled) > 0).numpy(), axis=1))


def run(data: network.Cifar, blocks: torch.nn.Module, start: str, bits: int, seconds: float, stem: Path) -> dict[str, object]:
    """Makes one row's codes in about `seconds` of processor time."""
    began = time.process_time()
    torch.manual_seed(bits)
    judge = training.Judge(data)
    pooled = data.train.pooled[data.order[: -training.HELD_OUT]]
    directions = training.itq_directions(pooled, bits) if start == "itq" else torch.randn(pooled.shape[1], bits)
    untrained = training.BinaryLayer(pooled, directions)
    save_codes(training.Checkpoint(0, training.GRIDS[start][0], untrained), data, stem.with_name(f"{stem.name}-untrained"))
    log(f"{bits} bits from {start}: {judge(untrained(data.train.pooled[judge.rows])):.3f}")
    chosen = training.train_layer(data, start, untrained, judge, log)

    reserve = (len(data.train.pooled) + len(data.test.pooled) + JUDGED_IMAGES) * seconds_an_image(blocks, data)
    left = seconds - reserve - (time.process_time() - began)
    chosen, pairs = training.tune_network(data, blocks, chosen, judge, left, log) if left > 0 else (chosen, 0)
    save_codes(chosen, data, stem)
    return {
        "start": start,
        "bits": bits,
        "seconds": time.process_time() - began,
        "pairsSeen": pairs,
        "pairsKept": chosen.network_pairs,
        "networkRate": chosen.network_rate,
        **dataclasses.asdict(chosen.settings),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archive", type=Path, help="CIFAR-10 as a .tar.gz of train/CLASS/ and test/CLASS/")
    parser.add_argument("network", type=Path, help="resnet18.onnx")
    parser.add_argument("folder", type=Path, help="for the frozen layers' output and the codes; what it holds is not made again")
    parser.add_argument("--budget", type=float, default=3600, help="seconds of processor time for everything (half an hour on two cores)")
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    torch.set_num_threads(options.threads)

    data = network.cifar(options.archive, options.network, options.folder)
    frozen, blocks = network.load(options.network)
    tuned, untouched = (sum(weights.numel() for weights in part.parameters()) for part in (blocks, frozen))
    plan = [(start, bits) for start in SHARES for bits in LENGTHS]
    rows: list[dict] = []
    for start, bits in plan:
        stem = options.folder / f"{start}-{bits}"
        receipt = stem.with_suffix(".json")
        if not receipt.exists():
            left = options.budget - data.seconds - sum(row["seconds"] for row in rows)
            share = left * SHARES[start] / sum(SHARES[later] for later, _ in plan[len(rows) :])
            receipt.write_text(json.dumps(run(data, blocks, start, bits, share, stem)))
        rows.append(json.loads(receipt.read_text()))
    summary = {"frozenSeconds": data.seconds, "tunedWeights": tuned, "allWeights": tuned + untouched, "rows": rows}
    (options.folder / "summary.json").write_text(json.dumps(summary))


if __name__ == "__main__":
    main()
