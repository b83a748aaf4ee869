#!/usr/bin/env python3
"""Races `lempel convert --quantize` against pngquant on stills, and against ffmpeg on clips.

    benches/quantize.py LEMPEL FOLDER [OUTPUT]

FOLDER holds photographs as PNG; the gradients and the clips are made from them and from seeded noise. Quality is
PSNR after a Gaussian blur of 1.2 pixels, which is about how the eye sees dithering. The results stay in OUTPUT, to
be looked at. It needs pngquant, ffmpeg, Pillow, NumPy and SciPy.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageSequence
from scipy.ndimage import gaussian_filter

Pixels = NDArray[np.uint8]
FRAMES = 50
HEIGHT, WIDTH = 240, 320


def load(path: Path) -> Pixels:
    with Image.open(path) as file:
        return np.stack([np.asarray(frame.convert("RGB")) for frame in ImageSequence.Iterator(file)])


def quality(original: Pixels, copy: Pixels) -> float:
    difference = gaussian_filter(original.astype(np.float32) - copy, (0, 1.2, 1.2, 0))
    return float(10 * np.log10(255**2 / max(np.mean(difference**2), 1e-9)))


def flicker(original: Pixels, copy: Pixels) -> float:
    """The share of the pixels that stand still in the original, and change in the copy."""
    is_still = (original[1:] == original[:-1]).all(axis=3)
    return float(((copy[1:] != copy[:-1]).any(axis=3) & is_still).sum() / max(is_still.sum(), 1))


def seconds(command: list[str | Path], rounds: int) -> float:
    def once() -> float:
        start = time.perf_counter()
        subprocess.run(command, check=True, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        return time.perf_counter() - start

    return min(once() for _ in range(rounds))


def gradients() -> Iterator[tuple[str, Pixels]]:
    y, x = np.mgrid[0:1:512j, 0:1:768j]
    radius = np.hypot(x - 0.4, y - 0.3)
    for name, channels in {
        "gradient, wide": (x, y, 1 - (x + y) / 2),
        "gradient, sky": (0.2 + 0.3 * y, 0.4 + 0.3 * y + 0.05 * x, 0.95 - 0.1 * x),
        "gradient, radial": (1 - radius, 0.8 - 0.7 * radius**2, 0.2 + 0.5 * radius * x),
    }.items():
        yield name, (255 * np.dstack(channels)).round().astype(np.uint8)


def clips(photos: list[Pixels]) -> Iterator[tuple[str, Pixels]]:
    rng, scene = np.random.default_rng(1), [photo[100 : 100 + HEIGHT, 200 : 200 + WIDTH] for photo in photos]

    def with_object(step: int) -> Pixels:
        frame = scene[1].copy()
        frame[60 + step : 130 + step, 5 * step : 5 * step + 70] = scene[-1][80:150, 100:170]
        return frame

    for name, frame in {
        "moving object": with_object,
        "the same with noise": lambda step: (with_object(step) + rng.normal(0, 2, scene[1].shape)).clip(0, 255).round(),
        "pan": lambda step: photos[-1][2 * step : 2 * step + HEIGHT, 4 * step : 4 * step + WIDTH],
        "fade": lambda step: (scene[1] * (1 - step / FRAMES) + scene[-1] * (step / FRAMES)).round(),
        "cuts": lambda step: np.roll(scene[step // 10 % len(scene)], step, axis=1),
    }.items():
        yield name, np.stack([frame(step) for step in range(FRAMES)]).astype(np.uint8)


def main(lempel: str, folder: Path, output: Path) -> None:
    paths = sorted(folder.glob("*.png"))
    photos = {path.stem: load(path)[0] for path in paths}
    photos = {name: photo for name, photo in photos.items() if min(photo.shape[0] + 128, photo.shape[1]) >= 520}

    print("| Still | pngquant, dB | Lempel, dB | pngquant, ms | Lempel, ms |\n| --- | ---: | ---: | ---: | ---: |")
    for name, pixels in [*photos.items(), *gradients()]:
        source, ours, theirs = (output / f"{name}{ending}" for ending in (".png", ".gif", ".pngquant.png"))
        Image.fromarray(pixels).save(source)
        times = [
            seconds(["pngquant", "-f", "-o", theirs, source], 3),
            seconds([lempel, "convert", "-f", "--quantize", source, ours], 3),
        ]
        scores = [quality(pixels[None], load(path)) for path in (theirs, ours)]
        print(f"| {name} | {scores[0]:.1f} | {scores[1]:.1f} | {1000 * times[0]:.0f} | {1000 * times[1]:.0f} |")

    print("\n| Clip | ffmpeg: kB, dB, flicker | Lempel: kB, dB, flicker |\n| --- | --- | --- |")
    for name, frames in clips(list(photos.values())):
        source, ours, theirs = (output / f"{name}{ending}" for ending in (".ppm", ".gif", ".ffmpeg.gif"))
        source.write_bytes(b"".join(b"P6 %d %d 255\n" % (WIDTH, HEIGHT) + frame.tobytes() for frame in frames))
        graph = "split[a][b];[a]palettegen[p];[b][p]paletteuse"
        seconds(["ffmpeg", "-y", "-f", "ppm_pipe", "-framerate", "10", "-i", source, "-lavfi", graph, theirs], 1)
        seconds([lempel, "convert", "-f", "--quantize", source, ours], 1)
        cells = [
            f"{path.stat().st_size / 1000:.0f}, {quality(frames, copy):.1f}, {flicker(frames, copy):.0%}"
            for path, copy in ((theirs, load(theirs)), (ours, load(ours)))
        ]
        print(f"| {name} | {cells[0]} | {cells[1]} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3] if len(sys.argv) > 3 else scratch))
