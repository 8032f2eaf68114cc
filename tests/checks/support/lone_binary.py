"""Drives `sahfast` from the path, in an empty working folder, and checks it against NumPy."""

import json
import os
import platform
import signal
import subprocess

import numpy as np
import scipy.io

rng = np.random.default_rng(7)
vectors = rng.integers(0, 100, (2000, 40)).astype(np.float32)


def sahfast(line, exit_code=0, **options):
    options.setdefault("stdout", subprocess.PIPE)
    run = subprocess.run(["sahfast", *line.split()], stderr=subprocess.PIPE, **options)
    assert run.returncode == exit_code, f"{line}: exit {run.returncode}: {run.stderr.decode()}"
    if exit_code:
        assert run.stderr.count(b"\n") == 1, run.stderr
    return (run.stderr if exit_code else run.stdout).decode()


def encode(path, model="model.sahm", **options):
    sahfast(f"encode {path} --model {model} -o out.npy", **options)
    return np.load("out.npy")


def assert_codes_follow_weights(codes, rows, model):
    sahfast(f"export {model} -o weights.npz")
    weights = np.load("weights.npz")
    outputs = rows.astype(np.float64) @ weights["W1"].T + weights["c1"]
    clear = np.abs(outputs) > 1e-4 * outputs.std()
    assert codes.dtype == np.uint8
    assert (np.unpackbits(codes, axis=1, count=outputs.shape[1]) == (outputs >= 0))[clear].all()


def check_build():
    info = json.loads(sahfast("info --json"))
    assert info["nativeAot"], info
    assert info["kernels"] == ("AVX2" if platform.machine() == "x86_64" else "Vector128"), info


def check_vectors():
    np.save("vectors.npy", vectors)
    sahfast("train vectors.npy -o model.sahm --bits 20")
    codes = encode("vectors.npy")
    assert_codes_follow_weights(codes, vectors, "model.sahm")

    np.save("queries.npy", vectors[:20])
    sahfast("index vectors.npy --model model.sahm -o vectors.sahx")
    lines = sahfast("search vectors.sahx queries.npy --score hamming -k 7 --json").splitlines()
    assert len(lines) == 20
    for query, line in enumerate(lines):
        distances = np.unpackbits(codes ^ codes[query], axis=1).sum(axis=1)
        hits = [{"id": at, "distance": distances[at]} for at in np.argsort(distances, kind="stable")[:7]]
        assert json.loads(line) == {"query": query, "hits": hits}


def check_ways_to_save():
    expected = encode("vectors.npy")
    for version, dtype, order in [((1, 0), ">f8", "F"), ((2, 0), "<f2", "C"), ((3, 0), ">i2", "F"), ((1, 0), "u1", "C")]:
        with open("saved.NPY", "wb") as file:
            np.lib.format.write_array(file, vectors.astype(dtype, order=order), version)
        assert (encode("saved.NPY") == expected).all(), dtype
    np.savez("stored.npz", vectors)
    np.savez_compressed("packed.npz", base=vectors, other=vectors[:3])
    np.savetxt("saved.csv.gz", vectors, delimiter=",")
    for path in ["stored.npz", "packed.npz:base", "saved.csv.gz"]:
        assert (encode(path) == expected).all(), path
    with open("vectors.npy", "rb") as file:
        assert (encode("/dev/stdin", input=file.read()) == expected).all()


def check_sets():
    maps = np.abs(rng.normal(size=(120, 32, 3, 5))).astype(np.float32)
    np.save("first.npy", maps)
    np.save("last.npy", maps.transpose(0, 2, 3, 1))
    sahfast("train first.npy -o sets.sahm --bits 16")
    sahfast("pool first.npy --model sets.sahm -o pooled.npy")
    codes = encode("first.npy", "sets.sahm")
    assert_codes_follow_weights(codes, np.load("pooled.npy"), "sets.sahm")
    assert (encode("last.npy", "sets.sahm") == codes).all()


def check_advice_converts():
    """The line that an error offers for a foreign file is run as it stands."""
    scipy.io.savemat("saved.mat", {"NAME": vectors})
    advice = sahfast("info saved.mat", 1).split("in Python: ")[1].split(", then")[0]
    exec(advice, {"numpy": np, "scipy": scipy, "path": "saved.mat"})
    assert (encode("x.npy") == encode("vectors.npy")).all()


def check_recall():
    """Unseen queries get the recall, against NumPy's own neighbours, in each metric."""
    rows = (rng.normal(size=(8300, 12)) @ rng.normal(size=(12, 40)) * rng.lognormal(0, 0.3, (8300, 1))).astype(np.float32)
    items, queries = rows[:8000], rows[8000:]
    np.save("items.npy", items)
    np.save("unseen.npy", queries)
    products, lengths = queries @ items.T, np.linalg.norm(items, axis=1)
    for metric, order in [("euclidean", lengths ** 2 - 2 * products), ("cosine", -products / lengths), ("dot", -products)]:
        sahfast(f"index items.npy -o items.sahx --recall 0.95 --metric {metric}")
        found = [[hit["id"] for hit in json.loads(line)["hits"]] for line in sahfast("search items.sahx unseen.npy --json").splitlines()]
        recall = np.mean([np.isin(truth, hits).mean() for truth, hits in zip(np.argsort(order)[:, :10], found)])
        assert len(found) == 300 and 0.935 <= recall < 1, (metric, recall)


def check_failures():
    assert "--bits" in sahfast("train vectors.npy -o model.sahm --bits many", 2)
    with open("/dev/full", "wb") as full:
        sahfast("search vectors.sahx queries.npy", 1, stdout=full)

    with open("model.sahm", "rb") as file:
        before, files = file.read(), sorted(os.listdir())
    line = "sahfast train vectors.npy -o model.sahm --bits 20 --iterations 100000000"
    with subprocess.Popen(line.split(), stderr=subprocess.PIPE) as training:
        assert b"objective" in training.stderr.readline()
        training.send_signal(signal.SIGINT)
        assert training.communicate(timeout=30)[1].endswith(b"sahfast: interrupted\n")
    assert training.returncode == 130
    with open("model.sahm", "rb") as file:
        assert (file.read(), sorted(os.listdir())) == (before, files)


# A shell ignores SIGINT in what it starts in the background, and children would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
for check in [check_build, check_vectors, check_ways_to_save, check_sets, check_advice_converts, check_recall, check_failures]:
    check()
