"""The installed server answers as the command does, and as a cluster survives a short form of the fault trial."""
import contextlib
import glob
import pathlib
import re
import shutil
import socket
import ssl
import subprocess
import unittest

import numpy as np

import server_store
import server_store_trial
import server_trial
from harness import Check, sahfast, search
from server_cluster import Cluster, Node, wait_for
from server_trial import DIMENSION, clustered, hits, recall

TRAINING = re.compile(r"^sahfast_training(s_total|{.*}) [1-9]", re.MULTILINE)


class Server(Check):
    def test_the_shards_of_jobs_answer_as_the_command_does_on_their_merger(self):
        items = clustered(900, 1)
        np.save("items.npy", items)
        np.save("queries.npy", items[:40])
        sahfast("train", "items.npy", "-o", "model.sahm", "--bits", 24)
        pathlib.Path("parts").mkdir()
        for part in range(3):
            sahfast("index", "items.npy", "--model", "model.sahm", "--shard", f"{part}/3", "-o", f"parts/{part}.sahx")
        sahfast("merge", *glob.glob("parts/*.sahx"), "-o", "whole.sahx")
        node = Node("node.log", ["--index", "parts"])
        self.addCleanup(node.stop)
        self.assertEqual(
            [[hit["id"] for hit in row] for row in search("whole.sahx", "queries.npy")],
            [[hit["id"] for hit in row] for row in hits(node.listening(), items[:40])])

        node.ask("PUT", "/items/899", {"vector": items[0].tolist(), "name": "café"})
        node.stop()
        self.assertIn("café", [hit.get("name") for hit in search("parts/2.sahx", "queries.npy")[0]])

    def test_a_cluster_survives_faults(self):
        print(*server_trial.run(kills=1, is_short=True)["faults"], sep="\n")

    @unittest.skipUnless(shutil.which(server_store.MINIO), "MinIO is not installed")
    def test_a_cluster_on_an_object_store_survives_faults(self):
        print(*server_store_trial.run(rounds=1)["faults"], sep="\n")

    def test_an_empty_cluster_on_tls_trains_through_a_kill(self):
        subprocess.run(
            "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=silo -keyout silo.pem -out silo.pem".split(),
            check=True, stderr=subprocess.DEVNULL)
        items, queries = clustered(8000, 1), clustered(100, 2)
        with Cluster("--index", "new", "--dimension", DIMENSION, "--shards", 3, "--silo-certificate", "silo.pem") as cluster:
            cluster.start(2)
            self.assert_refuses_strangers(cluster.nodes[0].ask("GET", "/info")["node"])
            for first in range(0, len(items), 1000):
                batch = [{"id": first + row, "vector": vector} for row, vector in enumerate(items[first:first + 1000].tolist())]
                cluster.nodes[first // 1000 % 2].ask("POST", "/items/batch", {"items": batch})

            # The one that dies is training a shard, or has just done so.
            wait_for("training", lambda: [node for node in cluster.nodes if TRAINING.search(node.ask("GET", "/metrics"))])[0].stop()
            [survivor] = [node for node in cluster.nodes if node.is_running]
            cluster.settle([survivor])
            wait_for("every shard to be trained", lambda: all(shard["trained"] for shard in survivor.ask("GET", "/info")["shards"]))
            self.assertGreater(recall(hits(survivor, queries), items, queries), 0.93)
            self.assertEqual(len(items), survivor.ask("GET", "/info")["count"])

    def assert_refuses_strangers(self, silo):
        """A silo speaks first, to a peer that it trusts."""
        def greeting(certificate):
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
            context.check_hostname = False
            context.load_verify_locations("silo.pem")
            if certificate:
                context.load_cert_chain(certificate)
            host, port = silo.split(":")
            with contextlib.suppress(ssl.SSLError, ConnectionError):
                with context.wrap_socket(socket.create_connection((host, port), timeout=30)) as connection:
                    return connection.recv(1)
        self.assertTrue(greeting("silo.pem"))
        self.assertFalse(greeting(None))


unittest.main()
