"""Windows and Arm64 do the main jobs, and they and Linux on x64 find the same hits in each other's files."""
import concurrent.futures
import dataclasses
import filecmp
import json
import os
import pathlib
import re
import subprocess
import unittest

import numpy as np
from PIL import Image

from harness import ROOT, SAHFAST, Check

ARM_FOLDER = ROOT / "artifacts/linux-arm64"
K = 10


@dataclasses.dataclass(frozen=True)
class Platform:
    name: str
    launcher: tuple

    @property
    def index(self):
        return f"{self.name} índice 索引.sahx"

    def command(self, *arguments):
        return [*map(str, self.launcher + arguments), "--quiet"]

    def run(self, *arguments):
        return subprocess.run(self.command(*arguments), check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout

    def search(self, *arguments):
        return hits_of(self.run("search", *arguments, "--json"))


LINUX = Platform("linux", (SAHFAST,))
WINDOWS = Platform("windows", ("/usr/lib/wine/wine64", ROOT / "artifacts/win-x64/SahFast.Cli.exe"))
ARM = Platform("arm", ("qemu-aarch64", "-cpu", "neoverse-n1", ARM_FOLDER / "sahfast"))
PLATFORMS = [LINUX, WINDOWS, ARM]


def on_each(job, platforms=PLATFORMS):
    with concurrent.futures.ThreadPoolExecutor() as pool:
        return list(pool.map(job, platforms))


def hits_of(output):
    return [json.loads(line)["hits"] for line in output.splitlines()]


def column(hits, field):
    return [[hit.get(field) for hit in row] for row in hits]


def save_vectors(dimension, **counts):
    """Clustered rows in NAME.npy, for each name. Few and short, since qemu does floating point in software."""
    rng = np.random.default_rng(1)
    centres, mixing = rng.normal(size=(40, 12)), rng.normal(size=(12, dimension))
    for name, count in counts.items():
        rows = (centres[rng.integers(40, size=count)] + 0.5 * rng.normal(size=(count, 12))) @ mixing
        np.save(f"{name}.npy", (rows + 0.1 * rng.normal(size=rows.shape)).astype("f4"))


class Exchange(Check):
    def agreed_hits(self, index, *query, tolerance=0, readers=PLATFORMS):
        """What all the readers find in one file."""
        first, *others = on_each(lambda platform: platform.search(index, *query), readers)
        for platform, hits in zip(readers[1:], others):
            where = f"{platform.name} in {index}"
            for field in ["id", "name"]:
                self.assertEqual(column(first, field), column(hits, field), where)
            np.testing.assert_allclose(column(hits, "distance"), column(first, "distance"), rtol=0, atol=tolerance, err_msg=where)
        return first

    def test_vectors_keep_their_recall_through_changes(self):
        save_vectors(18, items=3000, more=300, queries=100)
        pathlib.Path("names.txt").write_text("".join(f"café {row}\n" for row in range(3000)), encoding="utf-8")
        np.save("gone.npy", np.arange(0, 3300, 3))

        def build(platform):
            platform.run("index", "items.npy", "-o", platform.index, "--recall", 0.95, "--metric", "cosine", "--names", "names.txt")
            self.assertFalse(json.loads(LINUX.run("info", platform.index, "--json"))["searchesExactly"])
            platform.run("add", platform.index, "more.npy")
            platform.run("remove", platform.index, "--ids", "gone.npy")
            before = os.path.getsize(platform.index)
            platform.run("compact", platform.index)
            self.assertLess(os.path.getsize(platform.index), 0.8 * before)

        on_each(build)
        rows = np.vstack([np.load("items.npy"), np.load("more.npy")])
        likeness = np.load("queries.npy") @ (rows / np.linalg.norm(rows, axis=1, keepdims=True)).T
        likeness[:, np.load("gone.npy")] = -np.inf
        truth = np.argsort(-likeness)[:, :K]
        for maker in PLATFORMS:
            hits = self.agreed_hits(maker.index, "queries.npy", tolerance=1e-6)
            recall = np.mean([np.isin(true, found) for true, found in zip(truth, column(hits, "id"))])
            self.assertGreater(recall, 0.92, maker.name)
            for hit in sum(hits, []):
                self.assertNotEqual(0, hit["id"] % 3)
                self.assertEqual(f"café {hit['id']}" if hit["id"] < 3000 else None, hit.get("name"))

    def test_codes_give_one_file_and_the_exact_hits(self):
        bits = np.random.default_rng(2).integers(0, 2, (20_020, 96), "u1")
        np.save("queries.npy", np.packbits(bits[:20], axis=1))
        np.save("codes.npy", np.packbits(bits[20:], axis=1))
        on_each(lambda platform: platform.run("index", "--codes", "codes.npy", "-o", platform.index, "--multi-index"))
        for maker in [WINDOWS, ARM]:
            self.assertTrue(filecmp.cmp(LINUX.index, maker.index, shallow=False), maker.name)
        distances = (bits[:20, None] != bits[None, 20:]).sum(axis=2)
        hits = self.agreed_hits(LINUX.index, "--codes", "queries.npy")
        self.assertEqual(np.argsort(distances, kind="stable")[:, :K].tolist(), column(hits, "id"))
        self.assertEqual(np.sort(distances)[:, :K].tolist(), column(hits, "distance"))

    def test_learned_codes_find_their_own_vectors(self):
        save_vectors(50, items=600)
        np.save("queries.npy", np.load("items.npy")[:20])
        on_each(lambda platform: platform.run("index", "items.npy", "-o", platform.index, "--bits", 40))
        for maker in PLATFORMS:
            hits = self.agreed_hits(maker.index, "queries.npy", "--score", "hamming", "-k", 100)
            for query, row in enumerate(hits):
                self.assertIn({"id": query, "distance": 0}, row, maker.name)

    def test_photos_are_found(self):
        os.makedirs("photos/süb")
        for number, name in enumerate(["0.jpg", "1.png", "süb/写真.jpg"]):
            noise = np.random.default_rng(number).integers(0, 256, (3 + 4 * number, 4 + 5 * number, 3), "u1")
            Image.fromarray(noise).resize((320, 240), Image.BICUBIC).save(f"photos/{name}")
        Image.open("photos/süb/写真.jpg").resize((240, 180)).save("query.png")

        # Under qemu, the network's usual input size and the training would each take minutes.
        on_each(lambda platform: platform.run("index", "photos", "-o", platform.index, "--input-size", 64), [LINUX, WINDOWS])
        ARM.run("index", "photos", "-o", ARM.index, "--model", WINDOWS.index)
        for maker, other in [(WINDOWS, ARM), (ARM, WINDOWS)]:
            hits = self.agreed_hits(maker.index, "query.png", tolerance=1e-3, readers=[LINUX, other])
            self.assertEqual("süb/写真.jpg", hits[0][0]["name"])


class Rewrites(Check):
    ITEMS = 20_000

    def setUp(self):
        super().setUp()
        self.codes = np.random.default_rng(3).integers(0, 256, (self.ITEMS, 64), "u1")
        np.save("codes.npy", self.codes)
        np.save("queries.npy", self.codes[:600])
        np.save("ids.npy", np.arange(self.ITEMS))

    def rewrite_beside_a_reader(self, platform):
        index = platform.index
        platform.run("index", "--codes", "codes.npy", "-o", index)
        query = ["search", index, "--codes", "queries.npy", "-k", 200, "--json"]
        expected = LINUX.run(*query)

        # Its megabytes of hits fill the pipe, so the reader waits with the file mapped.
        reader = self.enterContext(subprocess.Popen(platform.command(*query), stdout=subprocess.PIPE, encoding="utf-8"))
        self.addCleanup(reader.kill)
        first_line = reader.stdout.readline()
        mapped = os.stat(index).st_ino

        # Appends keep the file, until most of it is waste.
        files = []
        for save in range(1, 4):
            np.save("codes.npy", np.roll(self.codes, save, axis=0))
            platform.run("add", index, "--codes", "codes.npy", "--ids", "ids.npy", "--replace")
            files.append(os.stat(index).st_ino)
        self.assertEqual(mapped, files[0])
        self.assertNotEqual(mapped, files[-1], "no rewrite fell due")

        second = self.enterContext(subprocess.Popen(platform.command(*query), stdout=subprocess.PIPE, encoding="utf-8"))
        self.addCleanup(second.kill)
        second_line, second_expected = second.stdout.readline(), LINUX.run(*query)
        platform.run("remove", index, 3)
        platform.run("compact", index)
        self.assertNotEqual(files[-1], os.stat(index).st_ino)

        for process, line, output in [(reader, first_line, expected), (second, second_line, second_expected)]:
            self.assertIsNone(process.poll())
            self.assertTrue(line + process.stdout.read() == output, "a reader lost the state that it had opened")
            self.assertEqual(0, process.wait())

        platform.run("remove", index, 4)
        LINUX.run("info", "--verify", index)
        nearest = column(LINUX.search(index, "--codes", "queries.npy", "--radius", 0), "id")
        self.assertEqual([[], [], *([row + 3] for row in range(2, 600))], nearest)
        self.assertEqual({index, "codes.npy", "queries.npy", "ids.npy"}, set(os.listdir()))

    def test_on_windows(self):
        self.rewrite_beside_a_reader(WINDOWS)

    def test_on_arm(self):
        self.rewrite_beside_a_reader(ARM)


class Neon(unittest.TestCase):
    def test_cell_scan_looks_up_with_tbl(self):
        self.assertRegex(ARM.run("info"), r"kernels +Vector128")
        symbols = subprocess.check_output(["aarch64-linux-gnu-nm", "-S", ARM_FOLDER / "SahFast.Cli.dbg"], text=True).splitlines()
        [kernel] = [line for line in symbols if re.search(r" t SahFast\w+BlockScan__Run.*Sums128", line)]
        start, length = (int(number, 16) for number in kernel.split()[:2])
        code = subprocess.check_output(
            ["aarch64-linux-gnu-objdump", "-d", f"--start-address={start}", f"--stop-address={start + length}", ARM_FOLDER / "sahfast"],
            text=True)
        self.assertGreaterEqual(code.count("\ttbl\t"), 8)


unittest.main()
