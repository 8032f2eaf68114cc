"""Three nodes that share only an S3 store, under load and faults. As a program it prints its figures as JSON: ROUNDS"""
import contextlib
import json
import pathlib
import shutil
import sys
import tempfile
import time

from server_cluster import Cluster, Node, wait_for
from server_load import EXHAUSTIVE, Load
from server_store import BUCKET, Store
from server_trial import DIMENSION, SHARDS, Trial, clustered, hits

ITEMS, QUERIES = 6000, 50
FAULT_SECONDS = 2
DATA, COLLECTION = f"s3://{BUCKET}/prefix", "/collections/trial"


class StoreCluster(Cluster):
    def __init__(self, store: Store) -> None:
        super().__init__("--data", DATA)
        self.store = store

    def make_node(self, name: str) -> Node:
        return Node(f"{name}.log", [*self.arguments, "--cache", f"{name}.cache"], COLLECTION, self.store.environment)

    def settle(self, nodes: list[Node]) -> list[dict[str, object]]:
        nodes[0].call("PUT", "", {"dimension": DIMENSION, "shards": SHARDS})
        return list(super().settle(nodes))


class StoreTrial(Trial):
    def wipe(self) -> None:
        start = time.monotonic()
        for folder in pathlib.Path().glob("*.cache/collection-*"):
            shutil.rmtree(folder, ignore_errors=True)
        self.recover("every cache is wiped", start, self.cluster.nodes)

    def trouble(self, fault: str, **settings: float) -> None:
        proxy = self.cluster.store.proxy
        vars(proxy).update(settings)
        time.sleep(FAULT_SECONDS)
        wait_for("an answer to be lost", lambda: proxy.lost or "losing" not in settings)
        vars(proxy).update(dict.fromkeys(settings, 0.0))
        self.recover(fault, time.monotonic() - FAULT_SECONDS, self.cluster.nodes)

    def restart_store(self) -> None:
        start = time.monotonic()
        self.cluster.store.kill()
        time.sleep(FAULT_SECONDS)
        self.cluster.store.start()
        self.recover("the store is killed and restarts", start, self.cluster.nodes)


def run(rounds: int) -> dict[str, object]:
    items, queries = clustered(ITEMS, 1), clustered(QUERIES, 2)
    with Store() as store, StoreCluster(store) as cluster:
        store.start()
        cluster.start(3)
        for first in range(0, ITEMS, 1000):
            batch = [{"id": first + row, "vector": vector} for row, vector in enumerate(items[first:first + 1000].tolist())]
            wait_for("a batch to be taken", lambda batch=batch: cluster.nodes[1].call("POST", "/items/batch", {"items": batch})[0] == 200)
        load, start = Load(cluster, queries.tolist(), hits(cluster.nodes[2], queries, **EXHAUSTIVE)), time.monotonic()
        cluster.callback(load.stopping.set)
        for slot in range(3):
            load.add_slot(slot)

        trial = StoreTrial(cluster, load, has_locks=False)
        for turn in range(rounds):
            trial.trouble("the store takes 0.3 s", delay=0.3)
            trial.trouble("the store fails half its requests", failing=0.5)
            trial.trouble("half the answers to writes are lost", losing=0.5)
            trial.wipe()
            trial.restart_store()
            trial.kill(turn % 3, restart_at_once=turn % 2 == 1)
            trial.pause((turn + 1) % 3)
        load.stop()
        seconds = time.monotonic() - start

        # The judge has nothing but the store.
        for node in cluster.nodes:
            node.stop()
        judge = Node("judge.log", ["--data", DATA, "--read-only", "--cache", "judge"], COLLECTION, store.environment)
        cluster.callback(judge.stop)
        assert judge.listening().ask("GET", "/info")["count"] == ITEMS + load.verify(judge), "a key has two items"
        return {
            "items": ITEMS, "dimension": DIMENSION, "shards": SHARDS, "seconds": seconds, "faults": trial.results,
            "searches": sum(event.kind == "search" and event.is_good for event in load.events), "partial": load.partial,
            "writes": load.acknowledged, "keys": len(load.possible), "readBack": load.read_back, "objects": store.objects(),
        }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        print(json.dumps(run(int(sys.argv[1]))))
