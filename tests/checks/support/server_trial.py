"""Kills, pauses and adds nodes, and restarts Redis, under load. As a program it prints its figures as JSON: KILLS [SERVER OPTION...]"""
import contextlib
import glob
import json
import os
import signal
import subprocess
import sys
import tempfile
import time

import numpy as np

from harness import sahfast
from server_cluster import SERVER, Cluster, Node, wait_for
from server_load import EXHAUSTIVE, Load

ITEMS, DIMENSION, SHARDS, QUERIES = 12_000, 32, 6, 200

# An answer that took longer than this waited for the fault.
SLOW = 1.0


def clustered(rows, seed):
    centres = np.random.default_rng(0).standard_normal((200, DIMENSION))
    chance = np.random.default_rng(seed)
    return (centres[chance.integers(200, size=rows)] + 0.7 * chance.standard_normal((rows, DIMENSION))).astype("f4")


def hits(node, queries, **options):
    return [result["hits"] for result in node.ask("POST", "/search/batch", {"vectors": queries.tolist(), **options})["results"]]


def recall(found, items, queries):
    truth = np.argsort((items ** 2).sum(1) - 2 * queries @ items.T, axis=1)[:, :10]
    return np.mean([len({hit["id"] for hit in row} & set(true)) for row, true in zip(found, truth)]) / 10


class Trial:
    def __init__(self, cluster, load, has_locks=True):
        self.cluster, self.load, self.has_locks, self.results = cluster, load, has_locks, []

    def recover(self, fault, start, witnesses, members=None):
        """Waits until all is well, and notes the seconds until the last failed or slow answer on the nodes that were left running."""
        self.cluster.settle(members or witnesses)
        settled = time.monotonic()
        result = {"fault": fault}
        for kind in ("search", "write"):
            def events():
                return [event for event in self.load.events if event.end > start and event.kind == kind and event.node in witnesses]
            wait_for(f"a {kind} on each node", lambda: len({e.node for e in events() if e.is_good and e.start > settled}) == len(witnesses))
            hurt = [event for event in events() if not event.is_good or event.end - event.start > SLOW]
            result[kind] = max((event.end - start for event in hurt), default=0)
            result[f"{kind}Failures"] = sum(not event.is_good for event in hurt)
        self.results.append(result)
        assert not self.load.faults, self.load.faults[:5]

    def kill(self, slot, restart_at_once):
        nodes, start = self.cluster.nodes, time.monotonic()
        others = nodes[:slot] + nodes[slot + 1:]
        seizures = sum(node.counter("seizures") for node in others)
        nodes[slot].stop()
        if not restart_at_once:
            self.recover("kill", start, others)
        nodes[slot] = self.cluster.launch().listening()
        if restart_at_once:
            self.recover("kill and restart", start, others, nodes)
        self.cluster.settle(nodes)
        assert seizures == sum(node.counter("seizures") for node in others), "a dead writer's shard was taken by force"

    def pause(self, slot):
        nodes, sleeper = self.cluster.nodes, self.cluster.nodes[slot]

        def is_balanced():
            info = self.cluster.settle(nodes)[slot]
            writers = [shard["writer"] for shard in info["shards"]]
            return all(writers.count(name) == SHARDS / len(nodes) for name in info["nodes"])
        wait_for("each node to write its share", is_balanced)
        others = [node for node in nodes if node is not sleeper]
        seizures = sum(node.counter("seizures") for node in others)
        own_seizures, path = sleeper.counter("seizures"), "/items?name=contested"
        sleeper.ask("PUT", path, {"vector": self.load.vector(1)})
        sleeper.is_paused, start = True, time.monotonic()
        sleeper.process.send_signal(signal.SIGSTOP)

        # Threads run on for a moment after the signal, and could answer these at once.
        os.waitid(os.P_PID, sleeper.process.pid, os.WSTOPPED)
        stale_write, waiting_read = sleeper.send("PUT", path, {"vector": self.load.vector(2)}), sleeper.send("GET", path)
        self.recover("pause", start, others)
        assert sum(node.counter("seizures") for node in others) > seizures or not self.has_locks, "no shard was taken from the paused node"
        others[0].ask("PUT", path, {"vector": self.load.vector(3)})
        self.load.possible[path] = {3}

        start = time.monotonic()
        sleeper.process.send_signal(signal.SIGCONT)
        sleeper.is_paused = False
        assert Node.receive(stale_write)[0] == 503, "the woken node took a write from before its successor's"
        status, item = Node.receive(waiting_read)
        assert status == 503 or round(item["vector"][0]) == self.load.vector(3)[0], ("the woken node gave old data", item)
        self.recover("wake", start, others, nodes)
        assert self.load.version_at(sleeper, path) == 3, "the write that the woken node refused was applied"
        assert sleeper.counter("seizures") == own_seizures, "the woken node took a shard back by force"

    def add(self):
        nodes, start = self.cluster.nodes, time.monotonic()
        nodes.append(self.cluster.launch().listening())
        self.load.add_slot(len(nodes) - 1)
        name = self.cluster.settle(nodes)[-1]["node"]
        wait_for("the new node to search for the others", lambda: any(
            shard["readOn"] == name for node in nodes[:-1] for shard in node.call("GET", "/info")[1].get("shards", [])))
        self.recover("add", start, nodes[:-1], nodes)

    def restart_redis(self, keep_data):
        nodes, start = self.cluster.nodes, time.monotonic()
        joins = [node.counter("joins") for node in nodes]
        self.cluster.kill_redis()
        time.sleep(1)
        self.cluster.start_redis(keep_data)
        if keep_data:
            time.sleep(2)
        else:
            wait_for("every node to join anew", lambda: all(node.counter("joins") > before for node, before in zip(nodes, joins)))
        self.recover("Redis restarts with its data" if keep_data else "Redis restarts empty", start, nodes)

    def leave(self):
        nodes, start = self.cluster.nodes, time.monotonic()
        assert nodes[-1].stop(signal.SIGTERM) == 0
        self.recover("stop", start, nodes[:-1])


def run(kills, options=(), is_short=False):
    items, queries = clustered(ITEMS, 1), clustered(QUERIES, 2)
    np.save("items.npy", items)
    sahfast("index", "items.npy", "-o", "whole.sahx", "--recall", 0.9)
    subprocess.run([SERVER, "split", "whole.sahx", "-o", "shards", "--shards", str(SHARDS)], check=True, stdout=subprocess.DEVNULL)
    with Cluster("--index", "shards", *options) as cluster:
        alone = Node("alone.log", ["--index", "whole.sahx"])
        cluster.callback(alone.stop)
        cluster.start(3)
        expected = hits(alone.listening(), queries, **EXHAUSTIVE)
        recalls = [recall(hits(node, queries), items, queries) for node in (alone, cluster.nodes[0])]
        alone.stop()
        assert all(hits(node, queries, **EXHAUSTIVE) == expected for node in cluster.nodes), "the cluster's hits are not the index's"
        assert recalls[1] >= recalls[0] > 0.8, recalls

        load, start = Load(cluster, queries.tolist(), expected), time.monotonic()
        cluster.callback(load.stopping.set)
        for slot in range(3):
            load.add_slot(slot)
        trial = Trial(cluster, load)
        for kill in range(kills):
            trial.kill(kill % 3, restart_at_once=kill % 4 == 3)
        for slot in range(1 if is_short else 3):
            trial.pause(slot)
        trial.add()
        for keep_data in [False] if is_short else [True, False]:
            trial.restart_redis(keep_data)
        trial.leave()
        load.stop()
        seconds = time.monotonic() - start
        assert cluster.nodes[0].ask("GET", "/info")["count"] == ITEMS + load.verify(cluster.nodes[0]), "a key has two items"

    for shard in glob.glob("shards/*.sahx"):
        sahfast("info", shard, "--verify")
    return {
        "items": ITEMS, "dimension": DIMENSION, "shards": SHARDS, "seconds": seconds, "faults": trial.results,
        "searches": sum(event.kind == "search" and event.is_good for event in load.events), "partial": load.partial,
        "writes": load.acknowledged, "keys": len(load.possible), "readBack": load.read_back,
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        print(json.dumps(run(int(sys.argv[1]), sys.argv[2:])))
