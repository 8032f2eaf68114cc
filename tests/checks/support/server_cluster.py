"""Servers and a Redis on loopback, which end with the block that started them."""
import contextlib
import http.client
import json
import os
import pathlib
import re
import signal
import socket
import subprocess
import time

SERVER = os.path.abspath(os.environ["SAHFAST_SERVER"])
PATIENCE = 90


def wait_for(what, condition):
    end = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < end, f"waited {PATIENCE} s for {what}"
        time.sleep(0.1)
    return result


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


class Node:
    def __init__(self, log, arguments, collection="", environment=None):
        """Every path but that of the metrics is taken to lie beneath the collection's."""
        self.collection = collection
        self.log, self.port, self.is_running, self.is_paused = pathlib.Path(log), None, True, False
        with self.log.open("w") as output:
            self.process = subprocess.Popen(
                [SERVER, "--urls", "http://127.0.0.1:0", *map(str, arguments)], stdout=output, stderr=subprocess.STDOUT,
                env={**os.environ, **(environment or {})})

    def listening(self):
        def announcement():
            assert self.process.poll() is None, self.log.read_text()
            return re.search(r"listening on: http://127\.0\.0\.1:(\d+)", self.log.read_text())
        self.port = int(wait_for("a node to listen", announcement)[1])
        return self

    def send(self, method, path, body=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        path = path if path == "/metrics" else self.collection + path
        connection.request(method, path, None if body is None else json.dumps(body), {"Content-Type": "application/json"})
        return connection

    @staticmethod
    def receive(connection):
        with contextlib.closing(connection):
            response = connection.getresponse()
            text = response.read().decode()
            return response.status, json.loads(text) if "json" in response.getheader("Content-Type", "") else text

    def call(self, method, path, body=None):
        """The status and the answer. The status is 0 if the node gave none."""
        try:
            return self.receive(self.send(method, path, body)) if self.is_running else (0, "killed")
        except (OSError, http.client.HTTPException) as error:
            return 0, str(error)

    def ask(self, method, path, body=None):
        status, answer = self.call(method, path, body)
        assert status in (200, 201, 204), (method, path, status, answer)
        return answer

    def counter(self, name):
        return float(re.search(rf"^sahfast_{name}_total (\S+)", self.ask("GET", "/metrics"), re.MULTILINE)[1])

    def stop(self, number=signal.SIGKILL):
        self.is_running = False
        self.process.send_signal(number)
        return self.process.wait(PATIENCE)


class Cluster(contextlib.ExitStack):
    def __init__(self, *arguments):
        super().__init__()
        self.redis_port = free_port()
        self.arguments = [*arguments, "--redis", f"127.0.0.1:{self.redis_port}"]
        self.nodes, self.started, self.lives_of_redis = [], [], 0

    def __exit__(self, kind, *rest):
        for node in self.started if kind else []:
            print(f"--- {node.log}\n" + "\n".join(line[:300] for line in node.log.read_text().splitlines()[-15:]))
        return super().__exit__(kind, *rest)

    def start_redis(self, keep_data=False):
        self.lives_of_redis += not keep_data
        folder = pathlib.Path(f"redis-{self.redis_port}-{self.lives_of_redis}")
        folder.mkdir(exist_ok=True)
        options = ["--bind", "127.0.0.1", "--port", self.redis_port, "--dir", folder, "--save", "", "--appendonly", "yes"]
        self.redis = self.enter_context(subprocess.Popen(["redis-server", *map(str, options)], stdout=subprocess.DEVNULL))
        self.callback(self.redis.kill)

    def kill_redis(self):
        self.redis.kill()
        self.redis.wait()

    def make_node(self, name):
        return Node(f"{name}.log", self.arguments)

    def launch(self):
        node = self.make_node(f"node-{self.redis_port}-{len(self.started)}")
        self.started.append(node)
        self.callback(node.stop)
        return node

    def start(self, count):
        self.start_redis()
        self.nodes = [node.listening() for node in [self.launch() for _ in range(count)]]
        self.settle(self.nodes)

    def settle(self, nodes):
        """Waits until these nodes are the cluster, and each can search and write. Returns what they say."""
        def views():
            answers = [node.call("GET", "/info") for node in nodes]
            infos = [info for status, info in answers if status == 200 and not info["writeProblem"] and "partial" not in info]
            names = sorted(info["node"] for info in infos)
            return len(infos) == len(nodes) and all(info["nodes"] == names for info in infos) and infos
        return wait_for("the cluster to settle", views)
