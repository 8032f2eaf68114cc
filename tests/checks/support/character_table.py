"""Prints src/SahFast/Words/characters.txt, given a folder of the Unicode Character Database (Debian's unicode-data).

Stored indexes depend on that table, so another table needs another KeywordRules.Version.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

KINDS = {
    "ALetter": "Letter",
    "Hebrew_Letter": "Letter",
    "Numeric": "Digit",
    "MidLetter": "MidLetter",
    "MidNum": "MidDigit",
    "MidNumLet": "MidBoth",
    "Single_Quote": "MidBoth",
    "Extend": "Mark",
    "Katakana": "Paired",
}

# Marks that writers often leave out: the general accents, and the points of Hebrew and Arabic. Others, as in Hindi, tell words apart.
ACCENTS = [(0x300, 0x36F), (0x483, 0x489), (0x591, 0x6FF), (0x1AB0, 0x1AFF), (0x1DC0, 0x1DFF), (0x20D0, 0x20FF), (0xFE20, 0xFE2F)]

# What people type in place of these.
TYPED = {0xE6: "ae", 0xF0: "d", 0xFE: "th", 0x131: "i", 0x153: "oe", 0x2BC: "'", 0x5F3: "'", 0x5F4: '"', 0x640: "", 0x2018: "'"}
TYPED |= {0x2019: "'", 0x2010: "-", 0x2012: "-", 0x2013: "-", 0x2212: "-"}
HANGUL_SYLLABLES = range(0xAC00, 0xD7A4)
ZERO_WIDTH_SPACE = 0x200B


def rows(path: Path) -> Iterator[tuple[int, list[str]]]:
    for line in path.read_text(encoding="utf-8").splitlines():
        cells = [cell.strip() for cell in line.partition("#")[0].split(";")]
        if cells[0]:
            first, _, last = cells[0].partition("..")
            for point in range(int(first, 16), int(last or first, 16) + 1):
                yield point, cells[1:]


def having(path: Path, *values: str) -> list[int]:
    return [point for point, cells in rows(path) if cells[0] in values]


def points(text: str) -> list[int]:
    return [int(word, 16) for word in text.split()]


class Table:
    def __init__(self, folder: Path) -> None:
        self.data = dict(rows(folder / "UnicodeData.txt"))
        self.breaks = {point: cells[0] for point, cells in rows(folder / "auxiliary/WordBreakProperty.txt")}
        self.folds = {point: points(cells[1]) for point, cells in rows(folder / "DerivedNormalizationProps.txt") if cells[0] == "NFKC_CF"}
        self.kinds = {point: KINDS[name] for point, name in self.breaks.items() if name in KINDS}
        del self.kinds[ord(":")]
        unspaced = having(folder / "LineBreak.txt", "SA", "JL") + having(folder / "Scripts.txt", "Hiragana")
        self.kinds |= {point: "Paired" for point in unspaced if self.kinds.get(point) != "Mark" and self.category(point) == "L"}
        self.kinds |= dict.fromkeys(having(folder / "LineBreak.txt", "JV", "JT"), "Mark")
        ideographs = [*having(folder / "PropList.txt", "Ideographic"), 0x3005, *range(0x20000, 0x40000)]
        self.kinds |= {point: "Ideograph" for point in ideographs if self.kinds.get(point) != "Mark"}
        self.kinds[ord("_")] = "Connector"

    def category(self, point: int) -> str:
        return self.data[point][1][0] if point in self.data else ""

    def fold(self, point: int) -> list[int]:
        name, _, _, _, decomposition, digit = self.data.get(point, [""] * 6)[:6]
        kind = self.breaks.get(point)
        if point in TYPED:
            return [ord(letter) for letter in TYPED[point]]
        if kind == "Extend" and any(first <= point <= last for first, last in ACCENTS):
            return []
        # A trade mark or a fraction would otherwise join the word before it. Radicals stand for ideographs in text from PDF files.
        is_symbol = self.category(point) == "S" and point not in self.kinds and "RADICAL" not in name
        if is_symbol or decomposition.startswith("<fraction>") or point == ZERO_WIDTH_SPACE:
            return [point]
        if digit:
            return [ord(digit)]
        if letter := re.fullmatch(r"LATIN SMALL LETTER ([A-Z]) WITH (STROKE|HOOK)", name):
            parts = [ord(letter[1].lower())] if not decomposition else points(decomposition)
        elif point in self.folds:
            parts = self.folds[point]
        elif decomposition and not decomposition.startswith("<"):
            parts = points(decomposition)
        else:
            return [ord("_")] if kind == "ExtendNumLet" else [] if kind in ("Format", "ZWJ") else [point]
        return [folded for part in parts for folded in self.fold(part)]

    def line(self, point: int) -> tuple[str, list[int]]:
        folded = self.fold(point)
        return ("=", folded) if folded != [point] else ("" if point in HANGUL_SYLLABLES else self.kinds.get(point, ""), [])


def main() -> None:
    table = Table(Path(sys.argv[1]))
    print("# Made by tests/checks/support/character_table.py from the Unicode Character Database 15.0.0.")
    print("# Copyright Unicode, Inc. Its terms of use are at https://www.unicode.org/license.txt")
    print("# A line has a first code point, a count, and either a kind or '=' and what they fold to. Along a run, that counts up too.")
    point = 0
    while point < 0x110000:
        kind, folded = table.line(point)
        count = 1
        while point + count < 0x110000 and table.line(point + count) == (kind, [part + count for part in folded]):
            count += 1
        if kind:
            print(f"{point:X} {count:X} {kind}", *(f"{part:X}" for part in folded))
        point += count


if __name__ == "__main__":
    main()
