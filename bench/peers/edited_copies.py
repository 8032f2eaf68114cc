"""Makes folders of pictures and edited copies with Pillow, so that the code under test has no part in making its input."""
# needs: python3-pil fonts-dejavu-core

import io
import os
import random
import shutil

from PIL import Image, ImageDraw, ImageEnhance, ImageFont, ImageOps

import peer

FONT = "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf"
BOLD = "/usr/share/fonts/truetype/dejavu/DejaVuSans-Bold.ttf"


def words(rng, count):
    return " ".join("".join(rng.choices("eeettaaooiinnsshhrdlcumwfgypb", k=rng.randint(2, 9))) for _ in range(count))


def colour(rng):
    return rng.choice(["white", "black", tuple(rng.randrange(256) for _ in range(3))])


def resized(picture, rng):
    scale = rng.uniform(0.4, 0.8)
    size = round(picture.width * scale), round(picture.height * scale)
    return picture.resize(size, rng.choice([Image.BILINEAR, Image.BICUBIC, Image.LANCZOS]))


def recompressed(picture, rng):
    picture.info["quality"] = rng.randint(25, 60)
    return picture


def cropped(picture, rng):
    left, top, right, bottom = (rng.uniform(0, 0.15) for _ in range(4))
    return picture.crop((picture.width * left, picture.height * top, picture.width * (1 - right), picture.height * (1 - bottom)))


def brightened(picture, rng):
    return ImageEnhance.Brightness(picture).enhance(rng.uniform(1.1, 1.35))


def turned(picture, rng):
    return picture.transpose(rng.choice(list(Image.Transpose)))


def letterboxed(picture, rng):
    side = max(picture.size)
    shape = rng.choice([(1, 1.1), (1, 2.17), (1.78, 0.8)])
    return ImageOps.pad(picture, (round(side * shape[0]), round(side * shape[1])), color=rng.choice(["black", "white"]))


def framed(picture, rng):
    for _ in range(rng.choice([1, 1, 2])):
        picture = ImageOps.expand(picture, round(min(picture.size) * rng.uniform(0.02, 0.12)), colour(rng))
    return picture


def captioned(picture, rng):
    bar = round(picture.height * rng.uniform(0.1, 0.2))
    style = rng.choice(["added", "covering", "translucent", "outlined"])
    at_top = rng.random() < 0.3
    ground, ink = rng.choice([(0, "white"), (255, "black")])
    if style == "added":
        picture = ImageOps.expand(picture, (0, bar, 0, 0) if at_top else (0, 0, 0, bar), (ground,) * 3)
    top = 0 if at_top else picture.height - bar
    pen = ImageDraw.Draw(picture, "RGBA")
    if style != "outlined":
        pen.rectangle((0, top, picture.width, top + bar), (ground,) * 3 + (140 if style == "translucent" else 255,))
    font = ImageFont.truetype(BOLD, round(bar * 0.5))
    pen.text((picture.width / 2, top + bar / 2), words(rng, 3), ink, font, "mm", stroke_width=1, stroke_fill=(ground,) * 3)
    return picture


def overlaid(picture, rng):
    side = min(picture.size) * rng.uniform(0.15, 0.3)
    left, top = rng.uniform(0, picture.width - side), rng.uniform(0, picture.height - side)
    pen = ImageDraw.Draw(picture, "RGBA")
    if rng.random() < 0.6:
        pen.ellipse((left, top, left + side, top + side), colour(rng))
    pen.text((left + side / 2, top + side / 2), words(rng, 1), colour(rng), ImageFont.truetype(BOLD, round(side / 3)), "mm")
    return picture


def page(rng):
    """Every page has the same letterhead, margins and lines."""
    picture = Image.new("RGB", (1240, 1754), "white")
    pen, font = ImageDraw.Draw(picture), ImageFont.truetype(FONT, 22)
    pen.text((130, 90), "Quarterly report", "navy", ImageFont.truetype(BOLD, 48))
    for top in range(200, 1600, 34):
        pen.text((130, top), words(rng, 30)[:rng.randint(10, 60) if rng.random() < 0.1 else 80], "black", font)
    return picture


def screenshot(rng):
    """Every screenshot has the same bars and side panel, and from 3 to 20 lines of its own."""
    picture = Image.new("RGB", (1440, 900), (250, 250, 250))
    pen, font, same = ImageDraw.Draw(picture), ImageFont.truetype(FONT, 15), random.Random(0)
    pen.rectangle((0, 0, 1440, 48), (40, 60, 110))
    pen.rectangle((0, 48, 260, 900), (225, 228, 235))
    pen.text((20, 14), words(same, 14), "white", font)
    for top in range(70, 860, 32):
        pen.text((24, top), words(same, 3), "black", font)
        pen.line((280, top + 25, 1420, top + 25), (210, 210, 210))
    for line in range(rng.randint(3, 20)):
        pen.text((290, 70 + 32 * line), words(rng, rng.randint(5, 12)), "black", font)
    return picture


PHOTO_EDITS = [
    [resized], [recompressed], [cropped], [brightened], [turned], [letterboxed], [framed], [captioned], [overlaid],
    [cropped, resized, brightened, recompressed], [turned, resized], [turned, cropped], [framed, recompressed], [captioned, resized],
]
DRAWN_EDITS = [[resized], [recompressed], [turned, resized], [framed]]


def save_copy(picture, edits, rng, path):
    for edit in edits:
        picture = edit(picture, rng)
    picture.save(path, quality=picture.info.get("quality", 90))


def copies(originals, drawn, seed, folder):
    """Writes each photo, then `drawn` pages and screenshots each, as N-a and its copy as N-b. Returns each copy's kind."""
    os.makedirs(folder)
    rng, kinds = random.Random(seed), []
    for number, path in enumerate(originals):
        edits = PHOTO_EDITS[number % len(PHOTO_EDITS)]
        shutil.copyfile(path, f"{folder}/{number:05}-a.jpg")
        save_copy(Image.open(path).convert("RGB"), edits, rng, f"{folder}/{number:05}-b.jpg")
        kinds.append(", ".join(edit.__name__ for edit in edits))
    for draw in page, screenshot:
        for number in range(drawn):
            picture = draw(rng)
            picture.save(f"{folder}/{len(kinds):05}-a.png", compress_level=1)
            save_copy(picture, DRAWN_EDITS[number % len(DRAWN_EDITS)], rng, f"{folder}/{len(kinds):05}-b.jpg")
            kinds.append(draw.__name__)
    return kinds


def enlarged(picture: Image.Image, rng: random.Random) -> Image.Image:
    scale = rng.uniform(1.2, 2)
    size = round(picture.width * scale), round(picture.height * scale)
    return picture.resize(size, rng.choice([Image.BILINEAR, Image.BICUBIC, Image.LANCZOS]))


def greyed(picture: Image.Image, rng: random.Random) -> Image.Image:
    return picture.convert("L").convert("RGB")


def converted(picture: Image.Image, rng: random.Random) -> Image.Image:
    return picture


SAVINGS = {"as above": ("jpg", 90), "JPEG 98": ("jpg", 98), "PNG": ("png", 0)}
METADATA = {"on neither": (False, False), "on the original": (True, False), "on both": (True, True)}


def with_camera(jpeg: bytes, exif: bytes) -> bytes:
    return jpeg[:2] + b"\xff\xe1" + (len(exif) + 2).to_bytes(2, "big") + exif + jpeg[2:]


def shot(path: str, rng: random.Random) -> bytes:
    """The file as it is, or as cameras differ: at another quality, and perhaps larger, softer and noisy."""
    way = rng.choice(["as it is", "as it is", "sharp", "soft"])
    with open(path, "rb") as file:
        if way == "as it is":
            return file.read()
    picture, scale = Image.open(path).convert("RGB"), 0.87 if way == "sharp" else 1.6
    picture = picture.resize((round(picture.width * scale), round(picture.height * scale)), Image.LANCZOS)
    if way == "soft":
        noise = Image.frombytes("L", picture.size, rng.randbytes(picture.width * picture.height)).convert("RGB")
        picture = Image.blend(picture, noise, 0.03)
    saved = io.BytesIO()
    picture.save(saved, "JPEG", quality=rng.randint(80, 97), subsampling=rng.choice([1, 2]))
    return saved.getvalue()


def rivals(paths: list[str], drawn: int, seed: int, folder: str) -> list[dict[str, str]]:
    """Writes pairs as `copies` does, saved in more ways. Neither a name nor a time tells the original. Returns what each pair is."""
    os.makedirs(folder)
    rng, pairs = random.Random(seed), []
    camera = Image.Exif()
    camera[271], camera[272] = "Maker", "Model"
    kinds = [*PHOTO_EDITS, [enlarged], [greyed], [converted]]
    for number, source in enumerate([*paths, *[page, screenshot] * drawn]):
        saving, metadata = rng.choice(list(SAVINGS)), rng.choice(list(METADATA))
        (extension, quality), (on_original, on_copy) = SAVINGS[saving], METADATA[metadata]
        original, copy = (f"{folder}/{number:05}-{letter}" for letter in rng.sample("ab", 2))
        if isinstance(source, str):
            jpeg = shot(source, rng)
            edits, original, picture = kinds[number % len(kinds)], original + ".jpg", Image.open(io.BytesIO(jpeg)).convert("RGB")
            with open(original, "wb") as file:
                file.write(with_camera(jpeg, camera.tobytes()) if on_original else jpeg)
        else:
            edits, original, picture = DRAWN_EDITS[number // 2 % len(DRAWN_EDITS)], original + ".png", source(rng)
            picture.save(original, compress_level=1, exif=camera.tobytes() if on_original else b"")
        for edit in edits:
            picture = edit(picture, rng)
        if "quality" in picture.info and saving != "as above":
            squeezed = io.BytesIO()
            picture.save(squeezed, "JPEG", quality=picture.info["quality"])
            picture = Image.open(squeezed)
        copy += "." + extension
        picture.save(copy, quality=picture.info.get("quality", quality), compress_level=1, exif=camera.tobytes() if on_copy else b"")
        for path in original, copy:
            os.utime(path, (1e9, 1e9))
        edit_names = ", ".join(edit.__name__ for edit in edits) if isinstance(source, str) else source.__name__
        pairs.append({"original": os.path.basename(original), "edit": edit_names, "saving": saving, "metadata": metadata})
    return pairs


def bursts(grounds: list[str], subjects: list[str], seed: int, folder: str) -> None:
    """Writes two frames of each ground, with a part of another photo on it, which moves and turns between them."""
    os.makedirs(folder)
    rng = random.Random(seed)
    for number, (ground, source) in enumerate(zip(grounds, subjects)):
        picture = Image.open(ground).convert("RGB")
        side = round(min(picture.size) * rng.uniform(0.15, 0.3))
        subject, shape = ImageOps.fit(Image.open(source).convert("RGB"), (side, side)), Image.new("L", (side, side))
        ImageDraw.Draw(shape).ellipse((0, side / 6, side, side * 5 / 6), 255)
        left, top = rng.uniform(side, picture.width - 2 * side), rng.uniform(side, picture.height - 2 * side)
        for letter in "ab":
            frame, angle = picture.copy(), rng.uniform(-40, 40)
            place = round(left + side * rng.uniform(-0.7, 0.7)), round(top + side * rng.uniform(-0.3, 0.3))
            frame.paste(subject.rotate(angle, Image.BICUBIC), place, shape.rotate(angle, Image.BICUBIC))
            frame.save(f"{folder}/{number:05}-{letter}.jpg", quality=92)


def collages(originals, count, folder):
    """Writes `count` small pictures, each a blend of parts of two photos. Every tenth is a turned, resized copy of the one before."""
    os.makedirs(folder)
    rng = random.Random(count)
    photos = [Image.open(path).convert("RGB").resize((320, 240)) for path in originals]

    def part():
        left, top = rng.randrange(160), rng.randrange(120)
        return rng.choice(photos).crop((left, top, left + 160, top + 120))

    for number in range(count):
        if number % 10 == 9:
            save_copy(picture, [turned, resized], rng, f"{folder}/{number:05}.jpg")
        else:
            picture = Image.blend(part(), part(), 0.5)
            picture.save(f"{folder}/{number:05}.jpg", quality=90)


if __name__ == "__main__":
    peer.serve(copies, rivals, bursts, collages)
