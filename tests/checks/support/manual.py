"""Each page's commands run in order in a folder of stand-ins, its C# compiles, and its links lead somewhere.

A block is left out only if its first line is a comment that starts with "Needs", or if the line before it is
<!-- run by PATH -->, which names the script that does the same.
"""
import os
import pathlib
import re
import shutil
import subprocess
import unittest

import numpy as np
from PIL import Image

from harness import ROOT, SAHFAST, Check

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(?:<!-- run by (\S+) -->\n)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)

# What the snippets take as given.
GIVEN = """
static float[] vectors = [], query = [], vector = [];
static long[] ids = [];
static string path = "";
static SahFast.Hashing.HashModel model = null!;
"""


def blocks(page, *languages):
    for script, language, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        assert not script or (ROOT / script).is_file(), f"{page.name}: there is no {script}"
        if language in languages and not script and not re.match(r"(#|//) Needs", code):
            yield language, code


def make_stand_ins():
    rng = np.random.default_rng(0)
    rows = (rng.normal(size=(2510, 16)) @ rng.normal(size=(16, 128))).astype("f4")
    for name, part in [("vectors", rows[:2500]), ("items", rows[:2500]), ("queries", rows[2500:])]:
        np.save(f"{name}.npy", part)
    for folder, first in [("Pictures", 0), ("Phone", 4), ("photos", 0)]:
        os.mkdir(folder)
        for number in range(first, first + 6):
            noise = np.random.default_rng(number).integers(0, 256, (6 + number, 8 + number, 3), "u1")
            Image.fromarray(noise).resize((320, 240), Image.BICUBIC).save(f"{folder}/{number}.jpg")
    shutil.copy("Pictures/3.jpg", "query.jpg")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


class Manual(Check):
    def run_quietly(self, command, **options):
        result = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8", **options)
        self.assertEqual(0, result.returncode, f"{command}\n{result.stdout[-3000:]}")

    def test_commands_run(self):
        ran = 0
        for page in PAGES:
            with self.subTest(page.name):
                self.setUp()
                make_stand_ins()
                environment = {**os.environ, "HOME": os.getcwd(), "PATH": f"{os.path.dirname(SAHFAST)}:/usr/bin:/bin"}
                for language, code in blocks(page, "sh", "python"):
                    self.run_quietly(["bash", "-ec", code] if language == "sh" else ["python3", "-c", code], env=environment)
                    ran += 1
        self.assertGreater(ran, 15)

    def test_snippets_compile(self):
        snippets = [code for page in PAGES for _, code in blocks(page, "csharp")]
        self.assertGreater(len(snippets), 4)
        for number, code in enumerate(snippets):
            usings = re.findall(r"^using [\w.]+;\n", code, re.MULTILINE)
            body = re.sub(r"^using [\w.]+;\n", "", code, flags=re.MULTILINE)
            statements, *classes = re.split(r"^(?=class )", body, flags=re.MULTILINE)
            pathlib.Path(f"Snippet{number}.cs").write_text(
                f"{''.join(usings)}static class Snippet{number} {{{GIVEN}{''.join(classes)}static async Task Run() {{\n{statements}}} }}",
                encoding="utf-8")
        projects = ";".join(str(ROOT / "src" / name / f"{name}.csproj") for name in ["SahFast.Onnx", "SahFast.DataFiles", "SahFast.VectorData"])
        pathlib.Path("Snippets.csproj").write_text(f"""<Project Sdk="Microsoft.NET.Sdk">
            <PropertyGroup>
              <TargetFramework>net10.0</TargetFramework><ImplicitUsings>enable</ImplicitUsings><Nullable>enable</Nullable>
            </PropertyGroup>
            <ItemGroup><ProjectReference Include="{projects}" /><FrameworkReference Include="Microsoft.AspNetCore.App" /></ItemGroup>
            </Project>""")
        self.run_quietly(["dotnet", "build", "-c", "Release", "-v", "q"])

    def test_no_command_hides_outside_a_block(self):
        for page in PAGES:
            text = page.read_text(encoding="utf-8")
            self.assertNotRegex(BLOCK.sub("", text), r"(?m)^    (sahfast|dotnet|bench/)", page.name)
            self.assertNotIn("", [language for _, language, _ in BLOCK.findall(text)], page.name)

    def test_links_lead_somewhere(self):
        for page in [*PAGES, *(ROOT / "perf-results").glob("*.md")]:
            for file, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", BLOCK.sub("", page.read_text(encoding="utf-8"))):
                with self.subTest(f"{page.name}: {file}#{anchor}"):
                    target = page.parent / file if file else page
                    self.assertTrue(target.exists())
                    self.assertTrue(not anchor or anchor in anchors(target))


unittest.main()
