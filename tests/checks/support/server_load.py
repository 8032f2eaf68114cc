"""A steady mix of searches and writes on each node, which knows what every answer must be."""
import dataclasses
import itertools
import random
import threading
import time

EXHAUSTIVE = {"probes": 2**31 - 1, "shortlist": 2**31 - 1}
PAUSE = 0.03

# Written items lie far from all the others, so they change no search's answer. Their first value is their version.
FAR = 1000


def ids_of(hits):
    return [hit["id"] for hit in hits]


@dataclasses.dataclass
class Event:
    kind: str
    node: object
    start: float
    end: float
    is_good: bool


class Load:
    def __init__(self, cluster, queries, expected):
        self.cluster, self.queries, self.expected = cluster, queries, expected
        self.events, self.faults, self.threads, self.stopping = [], [], [], threading.Event()
        self.acknowledged = self.partial = self.read_back = 0

        # The versions that each key may have: its last acknowledged one and any tried since. None stands for no item.
        self.possible = {}

    def vector(self, version):
        return [FAR + version] + [FAR] * (len(self.queries[0]) - 1)

    def version_at(self, node, path):
        status, item = node.call("GET", path)
        return round(item["vector"][0]) - FAR if status == 200 else None if status == 404 else "unknown"

    def version_found(self, node, path):
        """The same through a search, by the distance to version 0."""
        status, answer = node.call("POST", "/search", {"vector": self.vector(0), "names": [path.split("=")[1]], **EXHAUSTIVE})
        return "unknown" if status != 200 else round(answer["hits"][0]["distance"]) if answer["hits"] else None

    def add_slot(self, slot):
        for step in (self.search, self.write):
            self.threads.append(threading.Thread(target=self.repeat, args=(step, slot), daemon=True))
            self.threads[-1].start()

    def repeat(self, step, slot):
        chance = random.Random(slot)
        for turn in itertools.count():
            if self.stopping.wait(PAUSE):
                return
            node, start = self.cluster.nodes[slot], time.monotonic()
            try:
                is_good = step(node, slot, turn, chance)
                self.events.append(Event(step.__name__, node, start, time.monotonic(), is_good))
            except Exception as fault:
                self.faults.append(repr(fault))

    def search(self, node, slot, turn, chance):
        row, allows_partial = chance.randrange(len(self.queries)), turn % 2 == 0
        status, answer = node.call("POST", "/search", {"vector": self.queries[row], "allowPartial": allows_partial, **EXHAUSTIVE})
        assert status in (0, 200, 503), (status, answer)
        if status == 200 and answer.get("partial"):
            assert allows_partial and answer["missingShards"], answer
            self.partial += 1
            return False
        assert status != 200 or ids_of(answer["hits"]) == ids_of(self.expected[row]), ("a wrong answer, not marked partial", answer)
        return status == 200

    def write(self, node, slot, turn, chance):
        key, version = turn if turn % 2 else chance.randrange(0, 20, 2), turn % FAR
        path = f"/items?name=key-{slot}-{key}" if key % 4 < 2 else f"/items/{-1 - key * 10 - slot}"
        removes = turn % 10 == 8
        self.possible.setdefault(path, {None}).add(None if removes else version)
        status, answer = node.call("DELETE", path) if removes else node.call("PUT", path, {"vector": self.vector(version)})
        assert status in (0, 200, 204, 503) or (removes and status == 404), (status, answer)
        if status in (0, 503):
            return False
        self.acknowledged += 1
        self.possible[path] = {None if removes else version}
        other = chance.choice(self.cluster.nodes)
        if turn % 3 == 0 and not other.is_paused:
            seen = self.version_at(other, path) if turn % 2 or "name=" not in path else self.version_found(other, path)
            assert seen == "unknown" or seen in self.possible[path], ("a read missed an acknowledged write", path, seen, version)
            self.read_back += seen != "unknown"
        return True

    def stop(self):
        self.stopping.set()
        for thread in self.threads:
            thread.join()

    def verify(self, node):
        """Returns how many of the keys have an item."""
        assert not self.faults, self.faults[:5]
        found = {path: self.version_at(node, path) for path in self.possible}
        lost = {path: (version, self.possible[path]) for path, version in found.items() if version not in self.possible[path]}
        assert not lost, lost
        return sum(version is not None for version in found.values())
