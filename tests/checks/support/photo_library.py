"""Checks that each kind of file gives the features of the picture in it, and that odd names and links make one photo each."""
import io
import json
import os
import subprocess
from pathlib import Path

import numpy as np
from PIL import Image

ORIENTATION = 274
SIDE = 64


def sahfast(*arguments):
    run = subprocess.run([os.environ["SAHFAST"], *arguments], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return run


def picture(seed, size=(160, 120)):
    return Image.fromarray(np.random.default_rng(seed).integers(0, 256, (6, 8, 3), dtype="u1")).resize(size, Image.BICUBIC)


def encoded(image, kind, **options):
    stream = io.BytesIO()
    image.save(stream, kind, **options)
    return stream.getvalue()


def heif(image, *options):
    image.save("source.png")
    subprocess.run(["heif-enc", "-q", "95", *options, "source.png", "-o", "made"], check=True, capture_output=True)
    return Path("made").read_bytes()


def files():
    """Each file's name and content, and the picture that it shows."""
    colour = picture(0)
    grey = colour.convert("L")
    deep = Image.fromarray(np.asarray(grey).astype("u2") * 257)
    clear = colour.convert("RGBA")
    clear.paste((0, 0, 0, 0), (0, 0, 80, 60))
    on_white = Image.alpha_composite(Image.new("RGBA", clear.size, "white"), clear)
    sideways = colour.transpose(Image.ROTATE_90)
    exif = Image.Exif()
    exif[ORIENTATION] = 6

    yield "plain.heic", heif(colour), colour
    yield "plain.avif", heif(colour, "--avif"), colour
    yield "clear.heic", heif(clear), on_white
    yield "deep.heic", heif(deep, "-b", "10"), grey
    for kind in "png", "webp", "tiff":
        yield f"turned.{kind}", encoded(sideways, kind, exif=exif, lossless=True), colour
    for compression in "raw", "tiff_lzw", "tiff_adobe_deflate", "packbits", "jpeg":
        yield f"{compression}.tif", encoded(colour, "tiff", compression=compression), colour
    for mode in "L", "P", "CMYK":
        yield f"mode-{mode}.tif", encoded(colour.convert(mode), "tiff"), colour.convert(mode)
    yield "fax.tif", encoded(grey.convert("1"), "tiff", compression="group4"), grey.convert("1")
    yield "deep.tif", encoded(deep, "tiff"), grey
    yield "clear.tif", encoded(clear, "tiff"), on_white
    yield "clear-grey.tif", encoded(clear.convert("LA"), "tiff"), on_white.convert("L")
    yield "pages.tif", encoded(colour, "tiff", save_all=True, append_images=[picture(1)]), colour
    yield "stereo.mpo", encoded(colour, "mpo", quality=95), colour
    yield "unended.jpg", encoded(colour, "jpeg", quality=95)[:-2], colour
    yield "unended-progressive.jpg", encoded(colour, "jpeg", quality=95, progressive=True)[:-2], colour
    yield "unended.png", encoded(colour, "png")[:-12], colour
    yield "unended.gif", encoded(colour.convert("P"), "gif")[:-1], colour.convert("P")
    yield "large-grey.jpg", encoded(picture(0, (1283, 961)).convert("L"), "jpeg", quality=95, optimize=True), grey


def check_formats():
    os.mkdir("kinds")
    names = []
    for name, content, shown in files():
        names.append(name)
        Path("kinds", f"{name}-file{Path(name).suffix}").write_bytes(content)
        shown.convert("RGB").save(f"kinds/{name}-shown.png")
    Path("kinds/half.jpg").write_bytes(encoded(picture(0), "jpeg")[:-500])
    Path("kinds/half.heic").write_bytes(heif(picture(0))[:-500])
    picture(0).convert("F").save("kinds/float.tif")

    log = sahfast("extract", "kinds", "-o", "features", "--input-size", str(SIDE), "--aspect", "square").stderr
    for expected in "half.jpg: is damaged", "half.heic: is damaged", "float.tif: TIFF with floating-point", " 3 skipped in all":
        assert expected in log, log
    likeness = {}
    for name in names:
        one, other = (np.load(f"features/{name}-{which}.npy").ravel() for which in ("file", "shown"))
        likeness[name] = one @ other / np.linalg.norm(one) / np.linalg.norm(other)
    unlike = {name: value for name, value in likeness.items() if not value > 0.98}
    assert not unlike, unlike


def check_names_and_links():
    folder = b"\xe9t\xe9"
    os.mkdir(folder)
    os.mkdir("other")
    for seed, name in enumerate([b"caf\xe9.png", b"caf\xe8.png", b"caf\\xE9.png"]):
        with open(os.path.join(folder, name), "wb") as file:
            picture(seed).save(file, "png")
    os.link(folder + b"/caf\xe9.png", "other/hard.png")

    log = sahfast("index", folder, "other", "-o", "names.sahx", "--input-size", str(SIDE), "--bits", "32").stderr
    assert "3 photos; 3 new, 0 changed, 0 removed, 0 skipped" in log, log
    hits = json.loads(sahfast("search", "names.sahx", "other/hard.png", "--json").stdout)["hits"]
    assert hits[0]["name"] == "caf\\xE9.png", hits
    assert "0 new, 0 changed, 0 removed" in sahfast("index", folder, "-o", "names.sahx").stderr


check_formats()
check_names_and_links()
