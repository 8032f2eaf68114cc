"""The packages work for somebody who has nothing else of the project."""
import json
import os
import pathlib
import platform
import shutil
import subprocess
import tempfile
import time
import unittest
import zipfile

import numpy as np
from PIL import Image

from harness import ROOT, Check

# No cache can hold a package of this version.
VERSION = f"0.0.0-check.{time.time_ns()}"
WORK = pathlib.Path(unittest.enterModuleContext(tempfile.TemporaryDirectory()))
FEED = WORK / "feed"
X64 = platform.machine() == "x86_64"
RUNTIME = "linux-x64" if X64 else "linux-arm64"


def run(*command):
    result = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, encoding="utf-8")
    if result.returncode != 0:
        raise AssertionError(f"{command} exited with {result.returncode}:\n{result.stdout}")
    return result.stdout


def setUpModule():
    run("git", "-c", "advice.detachedHead=false", "clone", "--quiet", "--depth", 1, ROOT.as_uri(), WORK / "clone")
    run("dotnet", "pack", WORK / "clone", "-o", FEED, f"-p:Version={VERSION}", "-p:RunAnalyzers=false", f"-p:ToolRuntimes={RUNTIME}")
    shutil.rmtree(WORK / "clone")

    # What the hosts install goes into a folder of their own. The usual one only lends other people's packages.
    os.environ["NUGET_FALLBACK_PACKAGES"] = run("dotnet", "nuget", "locals", "global-packages", "--list").split(": ", 1)[1].strip()
    os.environ["NUGET_PACKAGES"] = str(WORK / "packages")


def draw_photos(count):
    os.mkdir("photos")
    for number in range(count):
        noise = np.random.default_rng(number).integers(0, 256, (3 + 2 * number, 4 + 3 * number, 3), "u1")
        Image.fromarray(noise).resize((320, 240), Image.BICUBIC).save(f"photos/{number}.jpg")


def new_host(package, program):
    run("dotnet", "new", "console", "-n", "Host", "-o", "host", "--no-restore", "--no-update-check")
    pathlib.Path("nuget.config").write_text(f'<configuration><packageSources><add key="local" value="{FEED}"/></packageSources></configuration>')
    run("dotnet", "add", "host", "package", package, "--version", VERSION, "--no-restore")
    shutil.copy(ROOT / "tests/checks/support/hosts" / program, "host/Program.cs")


class Install(Check):
    def test_libraries_carry_their_documents_and_symbols(self):
        for name in ["SahFast", "SahFast.DataFiles", "SahFast.Imaging", "SahFast.Onnx"]:
            with zipfile.ZipFile(FEED / f"{name}.{VERSION}.nupkg") as package, zipfile.ZipFile(FEED / f"{name}.{VERSION}.snupkg") as symbols:
                self.assertLessEqual({"README.md", "LICENSE", f"lib/net10.0/{name}.xml"}, set(package.namelist()))
                self.assertIn(b"IsAotCompatible", package.read(f"lib/net10.0/{name}.dll"))
                self.assertIn(f"lib/net10.0/{name}.pdb", symbols.namelist())

    def test_libraries_accept_only_their_own_version_of_each_other(self):
        for name, needed in [("SahFast.Imaging", "SahFast"), ("SahFast.Onnx", "SahFast.Imaging")]:
            with zipfile.ZipFile(FEED / f"{name}.{VERSION}.nupkg") as package:
                self.assertIn(f'id="{needed}" version="[{VERSION}]"', package.read(f"{name}.nuspec").decode())

    def test_tool_finds_a_photo(self):
        with zipfile.ZipFile(FEED / f"SahFast.Cli.{RUNTIME}.{VERSION}.nupkg") as package:
            self.assertLess(sum(file.file_size for file in package.infolist()), 125e6)
        run("dotnet", "tool", "install", "SahFast.Cli", "--version", VERSION, "--source", FEED, "--tool-path", "tools")
        draw_photos(5)
        Image.open("photos/3.jpg").resize((240, 180)).save("query.png")
        run("tools/sahfast", "index", "photos", "-o", "photos.sahx", "--quiet")
        hits = json.loads(run("tools/sahfast", "search", "photos.sahx", "query.png", "--json"))["hits"]
        self.assertEqual("3.jpg", os.path.basename(hits[0]["name"]))

    def test_host_gets_the_network_and_the_decoders(self):
        new_host("SahFast.Onnx", "Photos.cs")
        draw_photos(5)
        convolutional, sift = map(int, run("dotnet", "run", "--project", "host", "photos/4.jpg").split())
        self.assertGreater(min(convolutional, sift), 20)

    def test_host_reads_parquet(self) -> None:
        new_host("SahFast.DataFiles", "DataFiles.cs")
        values = run("dotnet", "run", "--project", "host", f"{ROOT}/tests/checks/support/codecs.parquet:Zstd").split()
        self.assertEqual([at * 37 % 101 - 50 for at in range(8 * 40)], list(map(int, values)))

    def test_aot_host_is_warned_until_it_chooses_an_instruction_set(self):
        new_host("SahFast", "Engine.cs")
        publish = ["dotnet", "publish", "host", "-o", "out", "-p:PublishAot=true", "-p:InvariantGlobalization=true"]
        self.assertEqual(X64, "warning SAHFAST001" in run(*publish))
        self.assertEqual("Vector128 1234", run("out/Host").strip())
        self.assertEqual(["Host"], [path.name for path in pathlib.Path("out").iterdir() if path.suffix != ".dbg"])
        if X64:
            self.assertNotIn("warning", run(*publish, "-p:IlcInstructionSet=x86-64-v3"))
            self.assertEqual("Avx2 1234", run("out/Host").strip())


unittest.main()
