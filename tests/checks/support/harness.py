"""What the checks share: the published command, and a scratch folder for each test."""
import contextlib
import json
import os
import pathlib
import subprocess
import tempfile
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[3]
SAHFAST = os.path.abspath(os.environ["SAHFAST"])


def sahfast(*arguments):
    return subprocess.run([SAHFAST, *map(str, arguments), "--quiet"], check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def search(*arguments):
    """Each query's hits."""
    return [json.loads(line)["hits"] for line in sahfast("search", *arguments, "--json").splitlines()]


class Check(unittest.TestCase):
    def setUp(self):
        self.enterContext(contextlib.chdir(self.enterContext(tempfile.TemporaryDirectory())))
