"""`duplicates` on files of other programs, its moves under faults, and its page in a browser."""
import itertools
import json
import os
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
from browser import Browser
from harness import SAHFAST, Check, sahfast
from PIL import Image, ImageDraw, ImageFilter

QUICK = ["--input-size", "64"]
BOXES = 'document.querySelectorAll("section input")'
TOTAL = 'document.getElementById("total").textContent'


def scene(seed: int, size: tuple[int, int] = (320, 240)) -> Image.Image:
    rng = np.random.default_rng(seed)
    picture = Image.fromarray(rng.integers(0, 256, (4, 5, 3), dtype="u1")).resize(size, Image.BICUBIC)
    for x, y, width, height, *colour in rng.integers(0, [*size, 60, 60, 256, 256, 256], (60, 7)).tolist():
        ImageDraw.Draw(picture).ellipse((x, y, x + width, y + height), tuple(colour))
    return picture.filter(ImageFilter.GaussianBlur(0.7))


def groups(*arguments: str) -> list[dict]:
    return [json.loads(line) for line in sahfast("duplicates", *arguments, "--json", *QUICK).splitlines()]


def names(found: list[dict]) -> list[list[str]]:
    return [[item["name"] for item in group["items"]] for group in found]


def contents(folder: str) -> dict[str, tuple[bytes, int]]:
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): (path.read_bytes(), int(path.stat().st_mtime)) for path in files}


def camera() -> Image.Exif:
    exif = Image.Exif()
    exif[271], exif[272], exif[36867] = "Maker", "<i>Model", "2020:05:17 10:30:00"
    return exif


class Duplicates(Check):
    def setUp(self) -> None:
        super().setUp()
        os.mkdir("a")

    def test_frames_and_pages_must_all_match(self) -> None:
        for first, kind in (0, "gif"), (10, "webp"), (20, "tif"), (30, "png"):
            for name, last, size in ("one", 2, (320, 240)), ("small", 2, (240, 180)), ("other", 3, (320, 240)):
                frames = [scene(first + seed).convert("L").resize(size) for seed in (0, 1, last)]
                frames[0].save(f"a/{name}.{kind}", save_all=True, append_images=frames[1:], quality=None if kind == "tif" else 90)
            scene(first).save(f"a/still-{kind}.jpg")
        self.assertEqual([[f"one.{kind}", f"small.{kind}"] for kind in ("gif", "tif", "webp")], names(groups("a")))

    def test_white_artwork_is_compared(self) -> None:
        for name, seed, size in ("logo", 0, (320, 240)), ("small", 0, (240, 180)), ("other", 1, (320, 240)):
            logo = Image.new("RGBA", (320, 240), "white")
            logo.putalpha(scene(seed).convert("L").point(lambda tone: 255 * (tone > 128)))
            logo.resize(size).save(f"a/{name}.png")
        self.assertEqual([["logo.png", "small.png"]], names(groups("a")))

    def test_heic_comes_before_its_larger_export(self) -> None:
        scene(0).save("source.jpg", quality=98, exif=camera())
        subprocess.run(["heif-enc", "source.jpg", "-o", "a/z.heic"], check=True, capture_output=True)
        subprocess.run(["heif-convert", "-q", "92", "a/z.heic", "a/export.jpg"], check=True, capture_output=True)
        found = groups("a")
        self.assertEqual([["z.heic", "export.jpg"]], names(found))
        self.assertNotIn("doubt", found[0])

    def test_raw_has_its_sensors_size(self) -> None:
        scene(0).save("a/export.jpg")
        size = struct.pack("<IH" + "HHII" * 2 + "I", 8, 2, 256, 4, 1, 6000, 257, 4, 1, 4500, 0)
        Path("a/shot.dng").write_bytes(b"II*\0" + size + Path("a/export.jpg").read_bytes())
        first = groups("a")[0]["items"][0]
        self.assertEqual(("shot.dng", 6000, 4500), (first["name"], first["width"], first["height"]))

    def test_undo_restores_after_every_kill_and_failure(self) -> None:
        # Files that are not decoded need no network, so each run is short. One name is not UTF-8.
        for folder in "a/keep", os.fsdecode(b"a/r\xe9st"):
            os.mkdir(folder)
            Path(folder, "x.jxl").write_bytes(b"\xff\x0a" + bytes(range(200)))
            Path(folder, "x.xmp").write_text("tags")
        before = contents("a")
        elsewhere = self.enterContext(tempfile.TemporaryDirectory(dir="/dev/shm"))
        sahfast("duplicates", "a", "--features", "sift", "--move-to", "cleared")
        self.assertEqual(len(before) - 2, len(contents("a")))
        sahfast("duplicates", "--undo", "cleared")

        faults = [("pwrite64", "error=ENOSPC"), ("fsync", "signal=KILL"), ("renameat2", "signal=KILL")]
        for target, (call, fault) in itertools.product(["cleared", elsewhere], faults):
            for turn in itertools.count(1):
                files = [f"-P{Path(target).resolve()}/{name}" for name in self.written(call)]
                subprocess.run(["strace", "-o", "trace", *files, f"-etrace={call}", f"-einject={call}:{fault}:when={turn}+",
                                SAHFAST, "duplicates", "a", "--features", "sift", "--move-to", target], capture_output=True, check=False)
                self.assertLessEqual(set(before.values()), {*contents("a").values(), *contents(target).values()})
                if Path(target, "sahfast-moves.jsonl").exists():
                    sahfast("duplicates", "--undo", target)
                self.assertEqual((before, {}), (contents("a"), contents(target)), f"{target} {call} {turn}")
                if not any(sign in Path("trace").read_text(errors="replace") for sign in ("INJECTED", "SIGKILL")):
                    break
            self.assertGreater(turn, 1, f"{target} {call}")

    @staticmethod
    def written(call: str) -> list[str]:
        """Only the destination's disk is full."""
        parts = [os.fsdecode(b"r\xe9st/x.%s.sahfast-part" % kind) for kind in (b"jxl", b"xmp")]
        return ["sahfast-moves.jsonl", *parts] if call == "pwrite64" else []

    def test_choices_on_the_page_are_moved(self) -> None:
        odd = os.fsdecode(b"<img src=x onerror=alert(1)>\"'&amp; #?%41\xe9\n.jpg")
        scene(0).save("a/one.jpg", exif=camera())
        Image.open("a/one.jpg").resize((160, 120)).save(Path("a", odd))
        scene(1).save("a/two.png")
        scene(1).transpose(Image.FLIP_LEFT_RIGHT).save("a/two-mirrored.png")
        sahfast("duplicates", "a", "--html", "page.html", *QUICK)
        browser = self.browse("page.html")

        text = browser.value("document.body.textContent")
        for shown in "<img src=x onerror=alert(1)>\"'&amp;", "Maker <i>Model", "taken 2020-05-17 10:30", "320×240", "is reduced", "doubt,":
            self.assertIn(shown, text)
        self.assertEqual([True, False, True, True], browser.value(f"[...{BOXES}].map(box => box.checked)"))
        self.assertEqual([320, 160, 320, 320], browser.value("[...document.images].map(image => image.naturalWidth)"))

        browser.click(f"{BOXES}[0]")
        self.assertEqual(f"To move: 1. That frees {round(os.path.getsize('a/one.jpg') / 1e3)} kB.", browser.value(TOTAL))
        browser.click('document.getElementById("doubts")')
        self.assertEqual([True, False], browser.value('[...document.querySelectorAll("section")].map(group => group.hidden)'))
        self.save_and_move(browser)
        self.assertEqual({"one.jpg", "sahfast-moves.jsonl"}, set(contents("cleared")))

        browser.events.clear()
        browser.call("Page.navigate", url=browser.value("document.links[1].href"))
        browser.wait_for("Page.loadEventFired")
        self.assertEqual(160, browser.value("document.images[0].naturalWidth"))

    def test_page_serves_5000_groups(self) -> None:
        for number in range(5000):
            for name in f"a/{number:04}.jxl", f"a/{number:04} copy.jxl":
                Path(name).write_bytes(b"\xff\x0a%04d" % number)
        sahfast("duplicates", "a", "--html", "page.html", "--features", "sift")
        browser = self.browse("page.html")

        self.assertEqual("To move: 5000. That frees 30 kB.", browser.value(TOTAL))
        browser.click(f"{BOXES}[9999]")
        self.save_and_move(browser, "--dry-run")
        self.assertEqual(4999, len(json.loads(Path("sahfast-choices.json").read_text())["groups"]))

    def browse(self, page: str) -> Browser:
        browser = Browser()
        self.addCleanup(browser.close)
        browser.open(page)
        return browser

    def save_and_move(self, browser: Browser, *options: str) -> None:
        browser.click('document.getElementById("save")')
        browser.wait_for("Browser.downloadProgress", state="completed")
        self.assertEqual([], browser.complaints())
        sahfast("duplicates", "--choices", "sahfast-choices.json", "--move-to", "cleared", *options)


unittest.main()
