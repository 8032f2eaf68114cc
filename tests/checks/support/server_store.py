"""MinIO on loopback, and in front of it a proxy that can be slow, fail, or lose the answers to writes that it has passed on."""
import contextlib
import http.client
import http.server
import os
import pathlib
import random
import socket
import subprocess
import threading
import time

from server_cluster import PATIENCE, free_port, wait_for

MINIO = os.environ.get("SAHFAST_MINIO", "minio")
BUCKET = "trial"
KEY, SECRET = "trial-user", "trial-secret"


class Proxy(http.server.ThreadingHTTPServer):
    request_queue_size = 128

    def __init__(self, store_port: int) -> None:
        super().__init__(("127.0.0.1", 0), Passer)
        self.store_port, self.chance = store_port, random.Random(1)
        self.delay = self.failing = self.losing = 0.0
        self.lost = 0

    def handle_error(self, request: object, client_address: object) -> None:
        """Nodes that are killed, and a store that is, break their connections."""


class Passer(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    server: Proxy

    def setup(self) -> None:
        super().setup()
        self.store = http.client.HTTPConnection("127.0.0.1", self.server.store_port, timeout=PATIENCE)

    def finish(self) -> None:
        self.store.close()
        super().finish()

    def pass_on(self) -> None:
        proxy, body = self.server, self.rfile.read(int(self.headers.get("Content-Length", 0)))
        time.sleep(proxy.delay * proxy.chance.uniform(0.5, 1.5))
        if proxy.chance.random() < proxy.failing:
            self.answer(503, [], b"<Error><Code>SlowDown</Code><Message>Please reduce your request rate.</Message></Error>")
            return
        self.store.request(self.command, self.path, body or None, dict(self.headers))
        response = self.store.getresponse()
        answer = response.read()
        if self.command == "PUT" and proxy.chance.random() < proxy.losing:
            proxy.lost += 1
            self.close_connection = True
            return
        self.answer(response.status, response.getheaders(), answer)

    def answer(self, status: int, headers: list[tuple[str, str]], body: bytes) -> None:
        self.send_response_only(status)
        for name, value in headers:
            if name.lower() not in ("content-length", "transfer-encoding"):
                self.send_header(name, value)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_PUT = do_DELETE = pass_on


class Store(contextlib.ExitStack):
    def __init__(self) -> None:
        super().__init__()
        self.port, self.folder = free_port(), pathlib.Path("minio").absolute()
        (self.folder / "data" / BUCKET).mkdir(parents=True)
        self.proxy = self.enter_context(Proxy(self.port))
        threading.Thread(target=self.proxy.serve_forever, daemon=True).start()
        self.callback(self.proxy.shutdown)

    @property
    def environment(self) -> dict[str, str]:
        """With an endpoint and keys of its own, a node's client has no cause to ask any other address."""
        return {
            "AWS_ENDPOINT_URL_S3": f"http://127.0.0.1:{self.proxy.server_port}", "AWS_ACCESS_KEY_ID": KEY, "AWS_SECRET_ACCESS_KEY": SECRET,
            "AWS_SESSION_TOKEN": "", "AWS_REGION": "us-east-1", "AWS_EC2_METADATA_DISABLED": "true", "no_proxy": "127.0.0.1",
        }

    def start(self) -> None:
        environment = {
            "PATH": os.environ["PATH"], "HOME": str(self.folder), "MINIO_ROOT_USER": KEY, "MINIO_ROOT_PASSWORD": SECRET,
            "MINIO_UPDATE": "off", "MINIO_BROWSER": "off", "MINIO_CALLHOME_ENABLE": "off",
        }
        command = [MINIO, "server", "--quiet", "--address", f"127.0.0.1:{self.port}", str(self.folder / "data")]
        self.process = self.enter_context(subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))
        self.callback(self.process.kill)
        wait_for("the store", self.is_ready)

    def is_ready(self) -> bool:
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", self.port), timeout=PATIENCE) as connection:
            connection.sendall(b"GET /minio/health/cluster HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n")
            return b" 200 " in connection.recv(64)
        return False

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def objects(self) -> int:
        return len(list((self.folder / "data" / BUCKET).glob("**/xl.meta")))
