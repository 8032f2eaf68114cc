"""Writes TIFF files of every layout, or HEIF files of several colours, by other programs. FILE.shown is the picture in FILE."""
import struct
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image, ImageCms

TO_BT2020 = np.array([[0.6274, 0.3293, 0.0433], [0.0691, 0.9195, 0.0114], [0.0164, 0.088, 0.8956]])
TO_P3 = np.array([[0.8225, 0.1775, 0], [0.0332, 0.9668, 0], [0.0171, 0.0724, 0.9105]])

MODELS = {
    "bilevel": "opaque.png -monochrome -depth 1",
    "inverted": "opaque.png -monochrome -depth 1 -define quantum:polarity=min-is-white",
    **{f"grey{bits}": f"opaque.png -colorspace Gray -depth {bits}" for bits in (2, 4, 8, 12, 16, 32)},
    **{f"rgb{bits}": f"opaque.png -type TrueColor -depth {bits}" for bits in (4, 8, 10, 14, 16)},
    **{f"palette{colours}": f"opaque.png -colors {colours} -type Palette" for colours in (16, 200)},
    **{f"cmyk{bits}": f"opaque.png -colorspace CMYK -depth {bits}" for bits in (8, 16)},
    **{f"lab{bits}": f"opaque.png -colorspace Lab -depth {bits}" for bits in (8, 16)},
    **{f"{name}{bits}-{alpha}": f"clear.png {model} -depth {bits} -define tiff:alpha={alpha}"
       for name, model in [("grey", "-colorspace Gray"), ("rgb", "-type TrueColorAlpha")]
       for bits in (8, 16) for alpha in ("associated", "unassociated", "unspecified")},
    **{f"cmyk{bits}-alpha": f"clear.png -colorspace CMYK -depth {bits}" for bits in (8, 16)},
}
PLANAR = ["rgb4", "rgb10", "rgb16", "rgb16-unassociated", "rgb16-unspecified", "cmyk16-alpha"]
RECODINGS = {
    **{f"{model}-tiles": f"{model}-strips.tif -c lzw -B -t -w 48 -l 32" for model in MODELS},
    **{f"{model}-tiled-planes": f"{model}-strips.tif -c packbits -p separate -t -w 32 -l 48"
       for model in ("rgb8", "rgb8-associated", "rgb8-unspecified", "grey8-unassociated", "cmyk8-alpha", "lab8")},
    "jpeg-ycbcr": "rgb8-strips.tif -c jpeg:95 -r 16",
    "jpeg-ycbcr-tiles": "rgb8-strips.tif -c jpeg:95 -t -w 48 -l 32",
    "jpeg-rgb-tiles": "rgb8-strips.tif -c jpeg:95:r -t -w 48 -l 32",
    "jpeg-planes": "rgb8-strips.tif -c jpeg:95:r -p separate -r 16",
    "jpeg-grey-tiles": "grey8-strips.tif -c jpeg:95 -t -w 48 -l 32",
    "jpeg-cmyk": "cmyk8-strips.tif -c jpeg:95 -r 16",
    "fax3": "inverted-strips.tif -c g3:2d -f lsb2msb",
    "fax4-tiles": "inverted-strips.tif -c g4 -t -w 48 -l 32",
    "predicted": "rgb16-strips.tif -c lzw:2 -B",
    "predicted-tiles": "rgb16-strips.tif -c zip:2 -L -t -w 48 -l 32",
    "big": "rgb8-strips.tif -8 -c zip",
}


def run(command: str) -> None:
    subprocess.run(command.split(), check=True, capture_output=True)


def on_white(path: str) -> Image.Image:
    picture = Image.open(path).convert("RGBA")
    return Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture)


def with_alpha(picture: Image.Image) -> Image.Image:
    clear = picture.convert("RGBA")
    clear.putalpha(Image.linear_gradient("L").resize(picture.size))
    return clear


def tiffs(picture: Image.Image) -> Iterator[tuple[str, Image.Image]]:
    """What a file shows is what ImageMagick reads from the same samples in plain strips."""
    picture.save("opaque.png")
    with_alpha(picture).save("clear.png")
    for model, making in MODELS.items():
        shown = "-alpha off PNG24" if "unspecified" in model else "PNG32"
        run(f"convert {making} -compress None -define tiff:rows-per-strip=7 {model}-strips.tif")
        run(f"convert {model}-strips.tif -colorspace sRGB {shown}:{model}.png")
        yield f"{model}-strips.tif", on_white(f"{model}.png")
    for model in PLANAR:
        run(f"convert {MODELS[model]} -compress Zip -interlace Plane -define tiff:endian=msb {model}-planes.tif")
        yield f"{model}-planes.tif", on_white(f"{model}.png")
    for name, recoding in RECODINGS.items():
        source, options = recoding.split(" ", 1)
        run(f"tiffcp {options} {source} {name}.tif")
        yield f"{name}.tif", on_white(source.replace("-strips.tif", ".png"))


def state_colours(file: Path, primaries: int, transfer: int) -> None:
    """Writes code points over the ICC profile's box, since heif-enc 1.15 ignores those that it is given."""
    content = file.read_bytes()
    box = b"colrnclx" + struct.pack(">HHHB", primaries, transfer, 6, 0x80)
    at = content.index(b"colrprof")
    file.write_bytes(content[:at] + box + content[at + len(box):])


def heifs(picture: Image.Image) -> Iterator[tuple[str, Image.Image]]:
    """The signals are worked out here, from the standards' formulas."""
    srgb = np.asarray(picture) / 255
    light = np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)
    wide, p3 = light @ TO_BT2020.T, light @ TO_P3.T
    pq = (wide * 203 / 10_000) ** 0.1593018
    scene = wide * 0.203 * (0.203 * wide @ [0.2627, 0.678, 0.0593] + 1e-9)[..., None] ** (-0.2 / 1.2)
    signals = {
        "pq": (9, 16, ((0.8359375 + 18.8515625 * pq) / (1 + 18.6875 * pq)) ** 78.84375),
        "hlg": (9, 18, np.where(scene <= 1 / 12, np.sqrt(3 * scene), 0.17883277 * np.log(abs(12 * scene - 0.28466892)) + 0.55991073)),
        "p3": (12, 13, np.where(p3 <= 0.0031308, 12.92 * p3, 1.055 * p3 ** (1 / 2.4) - 0.055)),
        "srgb": (1, 13, srgb),
    }
    Path("any.icc").write_bytes(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    for name, (primaries, transfer, signal) in signals.items():
        Path("signal.rgb").write_bytes((65535 * signal.clip(0, 1)).round().astype("<u2").tobytes())
        run(f"convert -size {picture.width}x{picture.height} -depth 16 -endian LSB signal.rgb -profile any.icc "
            "-write PNG48:deep.png PNG24:eight.png")
        for file, source in (f"{name}.heic", "deep.png -b 10"), (f"{name}.avif", "eight.png --avif"):
            run(f"heif-enc {source} -q 100 -o {file}")
            state_colours(Path(file), primaries, transfer)
            yield file, picture
    clear = with_alpha(picture)
    clear.save("clear.png")
    Image.frombytes("RGBA", clear.size, clear.convert("RGBa").tobytes()).save("multiplied.png")
    for name, option in ("clear", ""), ("multiplied", "--premultiplied-alpha"):
        run(f"heif-enc {name}.png -q 95 {option} -o {name}-alpha.heic")
        yield f"{name}-alpha.heic", on_white("clear.png")


if __name__ == "__main__":
    colours = Image.fromarray(np.random.default_rng(0).integers(0, 256, (3, 4, 3), dtype="u1"))
    for file, shown in {"tiff": tiffs, "heif": heifs}[sys.argv[1]](colours.resize((110, 76), Image.BICUBIC)):
        shown.convert("RGB").save(f"{file}.shown", "PNG")
