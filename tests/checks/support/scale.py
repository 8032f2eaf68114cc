"""Shards merge to the unsharded result, and Faiss and PostgreSQL search an export as SahFast does."""
import filecmp
import json
import os
import pathlib
import shutil
import subprocess
import unittest

import faiss
import numpy as np

from harness import Check, sahfast, search

ITEMS, K = 2500, 20
AWKWARD_NAMES = ["O'Brien", "'); DROP TABLE codes; --", "back\\slash\\", "\\.", "\\q", ":PORT $$ /* ?", "日本語 😀", "NULL", "bell\a"]


def build_index(bits, *options):
    """Random codes in items.sahx. Returns the queries, and the hits that SahFast finds for them."""
    codes = np.packbits(np.random.default_rng(bits).integers(0, 2, (ITEMS + 5, bits), "u1"), axis=1)
    np.save("codes.npy", codes[:ITEMS])
    np.save("queries.npy", codes[ITEMS:])
    np.save("ids.npy", np.random.default_rng(2).permutation(ITEMS) * 7 + 2**40)
    sahfast("index", "--codes", "codes.npy", "--bits", bits, "-o", "items.sahx", *options)
    return codes[ITEMS:], search("items.sahx", "--codes", "queries.npy", "-k", K)


class Shards(Check):
    def test_merged_shards_equal_the_unsharded_files(self):
        np.save("items.npy", np.random.default_rng(1).standard_normal((10007, 48), "f4"))
        pathlib.Path("names.txt").write_text("".join(f"item {row}\n" for row in range(10007)))
        sahfast("train", "items.npy", "-o", "model.sahm", "--bits", 36)
        for command, extension, options in [("index", "sahx", ["--names", "names.txt", "--keep-vectors"]), ("encode", "npy", [])]:
            job = [command, "items.npy", "--model", "model.sahm", *options]
            sahfast(*job, "-o", f"whole.{extension}")
            for shard in range(3):
                sahfast(*job, "--shard", f"{shard}/3", "-o", f"{shard}.{extension}")
            sahfast("merge", *(f"{shard}.{extension}" for shard in range(3)), "-o", f"merged.{extension}")
            self.assertTrue(filecmp.cmp(f"whole.{extension}", f"merged.{extension}", shallow=False), command)


class Faiss(Check):
    def check(self, kind, bits, *options):
        queries, expected = build_index(bits, *options)
        sahfast("export", "items.sahx", "-o", "items.faiss")
        index = faiss.read_index_binary("items.faiss")
        self.assertIsInstance(index, kind)
        distances, ids = index.search(queries, ITEMS)
        for query, hits in enumerate(expected):
            self.assertEqual([(hit["distance"], hit["id"]) for hit in hits], sorted(zip(distances[query], ids[query]))[:K])

    def test_row_numbers_give_a_flat_index(self):
        self.check(faiss.IndexBinaryFlat, 256)

    def test_other_ids_and_odd_lengths_are_kept(self):
        self.check(faiss.IndexBinaryIDMap, 61, "--ids", "ids.npy")


class PostgreSql(Check):
    def setUp(self):
        super().setUp()
        self.programs = max(pathlib.Path("/usr/lib/postgresql").glob("*/bin"), key=lambda folder: float(folder.parent.name))
        # The server refuses to run as root.
        self.user = "postgres" if os.geteuid() == 0 else None
        if self.user:
            shutil.chown(".", self.user)
        self.postgres("initdb", "-D", "data", "-U", "check", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        self.postgres("pg_ctl", "-D", "data", "-l", "log", "-o", f"-h '' -k {os.getcwd()} -F", "-w", "start")
        self.addCleanup(self.postgres, "pg_ctl", "-D", "data", "-m", "immediate", "-w", "stop")

    def postgres(self, program, *arguments):
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PG")}
        return subprocess.run([self.programs / program, *arguments], user=self.user, env=environment, check=True,
                              stdout=subprocess.PIPE, encoding="utf-8").stdout

    def psql(self, *arguments):
        return self.postgres("psql", "-XqAt", "-h", os.getcwd(), "-U", "check", "-d", "postgres", *arguments)

    def rows(self, query):
        return json.loads(self.psql("-c", f"SELECT json_agg(found) FROM ({query}) found"))

    def test_rows_give_the_same_hits_and_names(self):
        names = AWKWARD_NAMES + [f"item {row}" for row in range(ITEMS - len(AWKWARD_NAMES))]
        pathlib.Path("names.txt").write_text("\n".join(names) + "\n", "utf-8")
        queries, expected = build_index(61, "--ids", "ids.npy", "--names", "names.txt")
        sahfast("export", "items.sahx", "-o", "items.sql", "--table", 'my "codes"')
        os.chmod("items.sql", 0o644)
        self.psql("-v", "ON_ERROR_STOP=1", "-f", "items.sql")

        table = '"my ""codes"""'
        stored = {row["id"]: row["name"] for row in self.rows(f"SELECT id, name FROM {table}")}
        self.assertEqual(dict(zip(np.load("ids.npy").tolist(), names)), stored)
        for query, hits in zip(queries, expected):
            bits = "".join(map(str, np.unpackbits(query)[:61]))
            distance = f"bit_count(code # B'{bits}') AS distance"
            self.assertEqual(hits, self.rows(f"SELECT id, name, {distance} FROM {table} ORDER BY distance, id LIMIT {K}"))


unittest.main()
