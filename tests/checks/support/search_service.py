"""The ASP.NET sample answers as the command does, and keeps what it acknowledges."""
import concurrent.futures
import contextlib
import http.client
import json
import re
import subprocess
import unittest

import numpy as np

from harness import ROOT, Check, sahfast, search

SERVICE = ROOT / "artifacts/bin/SearchService/release/SearchService.dll"


class SearchService(Check):
    def setUp(self):
        super().setUp()
        self.vectors = np.random.default_rng(1).standard_normal((500, 80), "f4")
        np.save("items.npy", self.vectors)
        np.save("queries.npy", self.vectors[:40])
        sahfast("index", "items.npy", "-o", "items.sahx", "--bits", 64)

    def start(self):
        command = ["dotnet", SERVICE, "--index", "items.sahx", "--urls", "http://127.0.0.1:0"]
        self.server = self.enterContext(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        self.addCleanup(self.server.kill)
        announcements = (re.search(r"listening on: http://127\.0\.0\.1:(\d+)", line) for line in self.server.stdout)
        self.port = int(next(filter(None, announcements))[1])

    def call(self, method, path, **body):
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            connection.request(method, path, json.dumps(body), {"Content-Type": "application/json"})
            response = connection.getresponse()
            return response.status, json.loads(response.read() or "null")

    def nearest(self, vector, k):
        status, answer = self.call("POST", "/search", vector=vector.tolist(), k=k)
        self.assertEqual(200, status)
        return answer["hits"]

    def test_concurrent_searches_agree_with_the_command(self):
        expected = [[hit["id"] for hit in hits] for hits in search("items.sahx", "queries.npy", "-k", 5)]
        self.start()
        with concurrent.futures.ThreadPoolExecutor(8) as pool:
            self.assertEqual(expected, list(pool.map(lambda query: [hit["id"] for hit in self.nearest(query, 5)], self.vectors[:40])))

    def test_acknowledged_changes_outlive_a_kill(self):
        self.start()
        self.assertEqual(204, self.call("PUT", "/items/9000000000", vector=self.vectors[3].tolist(), name="café")[0])
        self.assertEqual(204, self.call("DELETE", "/items/3")[0])
        self.assertEqual(404, self.call("DELETE", "/items/3")[0])
        self.server.kill()
        self.server.wait()
        self.start()
        self.assertEqual([{"id": 9000000000, "distance": 0, "name": "café"}], self.nearest(self.vectors[3], 1))

    def test_bad_requests_are_refused(self):
        self.start()
        for body in [{}, {"vector": [1, 2]}, {"vector": [0] * 80, "k": 0}, {"vector": [0] * 80, "k": 10**6}, {"vector": [0] * 160}]:
            self.assertEqual(400, self.call("POST", "/search", **body)[0], body)
        for body in [{}, {"vector": [1, 2]}, {"vector": [0] * 160}]:
            self.assertEqual(400, self.call("PUT", "/items/1", **body)[0], body)


unittest.main()
