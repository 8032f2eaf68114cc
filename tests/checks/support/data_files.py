"""Every file must give the codes that the same vectors give from an .npy."""
import csv
import json
import pathlib
import subprocess
import unittest

import h5py
import numpy as np
from harness import ROOT, SAHFAST, Check, sahfast, search

VECTORS = (np.random.default_rng(3).integers(-500, 500, (300, 40)) / 4).astype("f4")


def attempt(*arguments):
    return subprocess.run([SAHFAST, *arguments], capture_output=True, encoding="utf-8", errors="replace", timeout=30)


class DataFiles(Check):
    def setUp(self):
        super().setUp()
        np.save("vectors.npy", VECTORS)
        sahfast("train", "vectors.npy", "-o", "model.sahm", "--bits", 32)

    def encode(self, path):
        sahfast("encode", path, "--model", "model.sahm", "-o", "codes.npy")
        return np.load("codes.npy").tolist()

    def assertRefused(self, path, cause):
        result = attempt("info", path, "--verify")
        self.assertEqual(result.returncode, 1)
        self.assertIn(cause, result.stderr)
        self.assertNotIn("HDF5-DIAG", result.stderr)

    def test_every_storage_gives_the_same_codes(self):
        layouts = {
            "half": {"dtype": "f2"},
            "big-endian": {"dtype": ">f8"},
            "chunked": {"chunks": (7, 16), "maxshape": (None, 40)},
            "group/packed": {"compression": "gzip", "shuffle": True, "fletcher32": True},
        }
        with h5py.File("all.h5", "w") as file:
            for name, layout in layouts.items():
                file.create_dataset(name, data=VECTORS, **layout)
        expected = self.encode("vectors.npy")
        for name in layouts:
            self.assertEqual(self.encode(f"all.h5:{name}"), expected, name)
        self.assertRefused("all.h5", "choose one")

    def test_ann_benchmarks_parts_go_by_role(self):
        with h5py.File("ann.hdf5", "w") as file:
            file.attrs["distance"] = "angular"
            file["train"], file["test"] = VECTORS, VECTORS[[5, 9]]
            file["neighbors"], file["distances"] = [[5], [9]], [[0.0], [0.0]]
            file["id"] = np.arange(300) + 1000
            file["name"] = [f"é{row}" for row in range(300)]
            file["fixed"] = np.array([f"n{row}" for row in range(300)], "S4")
        self.assertIn("'angular'", attempt("info", "ann.hdf5").stderr)
        self.assertNotIn("angular", attempt("index", "ann.hdf5", "--metric", "cosine", "-o", "cosine.sahx").stderr)
        self.assertNotIn("angular", attempt("search", "cosine.sahx", "ann.hdf5").stderr)
        for names, first in (":name", "é"), ("ann.hdf5:fixed", "n"):
            sahfast("index", "ann.hdf5", "--model", "model.sahm", "--ids", ":id", "--names", names, "-o", "ann.sahx")
            hits = [(found[0]["id"], found[0]["name"]) for found in search("ann.sahx", "ann.hdf5", "-k", 1)]
            self.assertEqual(hits, [(1005, f"{first}5"), (1009, f"{first}9")])

    def test_bools_are_codes(self):
        with h5py.File("bits.h5", "w") as file:
            file["train"] = VECTORS > 0
        np.save("packed.npy", np.packbits(VECTORS[7:8] > 0, axis=1))
        sahfast("index", "--codes", "bits.h5", "-o", "bits.sahx")
        self.assertEqual(search("bits.sahx", "--codes", "packed.npy", "-k", 1), [[{"id": 7, "distance": 0}]])

    def test_what_cannot_be_read_is_refused_by_cause(self):
        with h5py.File("bad.h5", "w") as file:
            file.create_dataset("lzf", data=VECTORS, compression="lzf")
            file.create_dataset("unwritten", (10**12, 40), "f4", chunks=(8, 40))
            file.create_dataset("partial", (300, 40), "f4", chunks=(8, 40), compression="gzip")[:100] = VECTORS[:100]
            file.create_dataset("edges", (300, 40), "f4", chunks=(32, 32))[:256] = VECTORS[:256]
            file.create_dataset("outside", (1, 4), "f4", external=[("vectors.npy", 0, 16)])
            file["nan"] = [[1, 2], [3, np.nan]]
            file["link"] = h5py.ExternalLink("other.h5", "train")
        causes = dict(lzf="lzf", unwritten="not fully", partial="not fully", edges="not fully")
        causes.update(outside="other files", nan="row 1", link="no such")
        for name, cause in causes.items():
            self.assertRefused(f"bad.h5:{name}", cause)
        pathlib.Path("cut.h5").write_bytes(pathlib.Path("bad.h5").read_bytes()[:3000])
        self.assertRefused("cut.h5", "cut short")

    def test_damaged_hdf5_is_read_or_refused_by_name(self):
        with h5py.File("whole.h5", "w") as file:
            file.create_dataset("train", data=VECTORS[:4], compression="gzip")
        whole = np.fromfile("whole.h5", "u1")
        random = np.random.default_rng(1)
        refused = 0
        for at in random.choice(np.flatnonzero(whole), 40, replace=False):
            mutant = whole.copy()
            mutant[at] ^= 1 << random.integers(8)
            mutant.tofile("mutant.h5")
            result = attempt("info", "mutant.h5", "--verify")
            self.assertTrue(result.returncode == 0 or (result.returncode == 1 and "mutant.h5" in result.stderr), (at, result))
            refused += result.returncode
        self.assertGreater(refused, 10)

    def test_parquet_codecs_work_in_the_binary(self):
        """ParquetSharp wrote the sample: a column for each codec, each with these rows."""
        np.save("rows.npy", (np.arange(8 * 40).reshape(8, 40) * 37 % 101 - 50).astype("f4"))
        expected = self.encode("rows.npy")
        for codec in "Snappy", "Gzip", "Brotli", "Zstd", "Lz4":
            self.assertEqual(self.encode(f"{ROOT}/tests/checks/support/codecs.parquet:{codec}"), expected, codec)

    def test_arrow_and_null_titles_work_in_the_binary(self):
        for sample in "lz4.feather", "stream.arrow", "spark.parquet":
            path = f"{ROOT}/tests/SahFast.Fuzz/Samples/{sample}"
            sahfast("index", path, "--recall", 0.95, "--ids", ":key", "--names", ":title", "-o", "a.sahx")
            hits = [(found[0]["id"], found[0].get("name")) for found in search("a.sahx", path, "-k", 1)]
            self.assertEqual(hits, [(-7, "é"), (2**62, None), (0, "c")], sample)

    def test_spare_axes_give_the_same_model(self):
        np.save("stacked.npy", VECTORS[:, None, :])
        sahfast("train", "stacked.npy", "-o", "stacked.sahm", "--bits", 32)
        self.assertEqual(pathlib.Path("stacked.sahm").read_bytes(), pathlib.Path("model.sahm").read_bytes())

    def test_an_array_for_each_item_is_not_read_across(self):
        with h5py.File("items.h5", "w") as file:
            file["cat"], file["dog"] = VECTORS[:2]
        self.assertRefused("items.h5", "stack the vectors")

    def test_printed_vectors_give_the_same_codes(self):
        expected = self.encode("vectors.npy")
        for spell in str, repr, lambda vector: json.dumps(vector.tolist()):
            with open("cells.csv", "w", newline="") as table:
                csv.writer(table).writerows([("text", "embedding"), *((f"# {at}, a", spell(row)) for at, row in enumerate(VECTORS))])
            self.assertEqual(self.encode("cells.csv"), expected)
        pathlib.Path("elided.txt").write_text(str(np.zeros(1536)))
        self.assertRefused("elided.txt", "'...'")


unittest.main()
