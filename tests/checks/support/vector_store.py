"""The vector store works for somebody who has only its package, and its sample finds sentences by their meaning."""
import os
import pathlib
import platform
import shutil
import signal
import subprocess
import tempfile
import time
import unittest
import zipfile

from harness import ROOT, Check

# No cache can hold a package of this version.
VERSION = f"0.0.0-check.{time.time_ns()}"
WORK = pathlib.Path(unittest.enterModuleContext(tempfile.TemporaryDirectory()))
FEED = WORK / "feed"
HOST = WORK / "out/Host"


def run(*command, **options):
    result = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, encoding="utf-8", **options)
    if result.returncode != 0:
        raise AssertionError(f"{command} exited with {result.returncode}:\n{result.stdout}")
    return result.stdout


class Package(Check):
    @classmethod
    def setUpClass(cls):
        for name in ["SahFast", "SahFast.VectorData"]:
            run("dotnet", "pack", ROOT / "src" / name, "-o", FEED, f"-p:Version={VERSION}", "--artifacts-path", WORK / "artifacts",
                "-p:RunAnalyzers=false")

        # What the host installs goes into a folder of its own. The usual one only lends other people's packages.
        usual = run("dotnet", "nuget", "locals", "global-packages", "--list").split(": ", 1)[1].strip()
        options = {"cwd": WORK, "env": {**os.environ, "NUGET_FALLBACK_PACKAGES": usual, "NUGET_PACKAGES": str(WORK / "packages")}}
        sources = f'<packageSources><add key="local" value="{FEED}"/></packageSources>'
        (WORK / "nuget.config").write_text(f"<configuration>{sources}</configuration>")
        run("dotnet", "new", "console", "-n", "Host", "-o", "host", "--no-restore", "--no-update-check", **options)
        run("dotnet", "add", "host", "package", "SahFast.VectorData", "--version", VERSION, "--no-restore", **options)
        shutil.copy(ROOT / "tests/checks/support/hosts/VectorStore.cs", WORK / "host/Program.cs")
        instructions = ["-p:IlcInstructionSet=x86-64-v3"] if platform.machine() == "x86_64" else []
        cls.publishing = run("dotnet", "publish", "host", "-o", "out", "-p:PublishAot=true", "-p:InvariantGlobalization=true",
                             "-p:NuGetAudit=false", *instructions, **options)

    def test_package_carries_its_documents_and_leaves_the_engine_alone(self):
        with zipfile.ZipFile(FEED / f"SahFast.VectorData.{VERSION}.nupkg") as package:
            self.assertLessEqual({"README.md", "LICENSE", "lib/net10.0/SahFast.VectorData.xml"}, set(package.namelist()))
        with zipfile.ZipFile(FEED / f"SahFast.{VERSION}.nupkg") as package:
            self.assertNotIn("Microsoft.Extensions", package.read("SahFast.nuspec").decode())

    def test_native_host_stores_trains_and_filters(self):
        self.assertNotIn("warning", self.publishing)
        self.assertEqual("filled", run(HOST, "fill", "store").strip())
        self.assertEqual("checked", run(HOST, "check", "store").strip())

    def test_killed_writer_loses_no_completed_batch_and_leaves_no_part_of_one(self):
        for wanted in [3, 25, 60]:
            with subprocess.Popen([HOST, "write", "store"], stdout=subprocess.PIPE, encoding="utf-8") as writer:
                completed = [writer.stdout.readline() for _ in range(wanted)]
                refusal = subprocess.run([HOST, "count", "store"], capture_output=True, encoding="utf-8")
                seen = int(run(HOST, "peek", "store"))
                writer.send_signal(signal.SIGKILL)
                completed += writer.stdout.readlines()
            self.assertIn("another writer", refusal.stderr)
            self.assertGreaterEqual(seen, int(completed[wanted - 1]))
            self.assertEqual(0, seen % 100)
            self.assertIn(int(run(HOST, "count", "store")) - int(completed[-1]), [0, 100])

    def test_what_was_filled_within_a_memory_limit_is_rewritten_and_emptied_within_it(self):
        self.assertEqual("100", run(HOST, "churn", "store", env={**os.environ, "DOTNET_GCHeapHardLimit": f"{80 << 20:x}"}).strip())


class Sample(Check):
    def search(self, *arguments):
        return run("dotnet", "run", "-c", "Release", "--no-build", "--project", ROOT / "samples/SentenceSearch", "--",
                   "--store", os.path.abspath("store"), *arguments).splitlines()

    def test_sample_finds_sentences_by_meaning(self):
        run("dotnet", "build", ROOT / "samples/SentenceSearch", "-c", "Release", "-v", "q")
        lines = self.search("my laptop won't turn on")
        self.assertEqual("60 sentences, 60 of them new", lines[0])
        self.assertIn("If the computer shows no sign of life", lines[3])

        lines = self.search("--topic", "nature", "which animal hibernates?")
        self.assertEqual("60 sentences, 0 of them new", lines[0])
        self.assertIn("Bears live on their fat", lines[3])

        pathlib.Path("own.txt").write_text("The invoice is overdue.\n\nOur puppy chewed a slipper.\n")
        self.assertIn("puppy", self.search("--file", os.path.abspath("own.txt"), "a young dog")[3])


unittest.main()
