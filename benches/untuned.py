#!/usr/bin/env python3
"""Writes the untuned set: one file of about 1 MiB for each of many kinds of data.

    benches/untuned.py FOLDER

No setting of the compressor may be chosen by its results on these files. Half are gathered from a
Debian machine that has Rust, Python and a C compiler; a kind that the machine lacks is left out, with
a notice. The others come from seeded generators.
"""

import base64
import gzip
import io
import json
import math
import random
import sqlite3
import struct
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate, count, islice
from pathlib import Path

SIZE = 1 << 20
Kind = Callable[[], bytes]


def rust_root() -> Path:
    return Path(subprocess.check_output(["rustc", "--print", "sysroot"], text=True).strip())


def files(folder: Path | str, pattern: str) -> list[Path]:
    return sorted(path for path in Path(folder).glob(pattern) if path.is_file() and not path.is_symlink())


def joined(pieces: Iterable[bytes]) -> bytes:
    whole = bytearray()
    for piece in pieces:
        whole += piece
        if len(whole) >= SIZE:
            break
    return bytes(whole[:SIZE])


def contents(folder: Path | str, pattern: str, step: int = 1) -> bytes:
    return joined(path.read_bytes() for path in files(folder, pattern)[::step])


def spread(folder: Path | str, pattern: str) -> bytes:
    """Eight evenly spaced parts of the largest file, so that each of its sections has a share."""
    whole = max((path.read_bytes() for path in files(folder, pattern)), key=len, default=b"")
    step = max(len(whole) // 8, SIZE // 8)
    return joined(whole[start : start + SIZE // 8] for start in range(0, len(whole), step))


def archive(folder: Path | str, pattern: str) -> bytes:
    whole = io.BytesIO()
    with tarfile.open(fileobj=whole, mode="w") as tar:
        for path in files(folder, pattern):
            if whole.tell() < SIZE:
                tar.add(path, path.relative_to(folder))
    return whole.getvalue()[:SIZE] if whole.tell() > SIZE // 8 else b""


def translations() -> bytes:
    return contents("/usr/share/locale", "*/LC_MESSAGES/coreutils.mo", 5)


def manual_pages() -> bytes:
    return joined(gzip.decompress(path.read_bytes()) for path in files("/usr/share/man/man1", "*.gz")[::7])


def words(rng: random.Random) -> Iterator[str]:
    """Made-up words with Zipf's frequencies."""
    syllables = [a + b for a in "b c d f g h k l m n p r s t v st tr ch".split() for b in "a e i o u an er".split()]
    known = ["".join(rng.choices(syllables, k=rng.randint(1, 4))) for _ in range(5000)]
    weights = list(accumulate(1 / rank for rank in range(1, len(known) + 1)))
    return (rng.choices(known, cum_weights=weights)[0] for _ in count())


def packed(code: str, values: Iterable[float]) -> bytes:
    length = SIZE // struct.calcsize(code)
    return struct.pack(f"<{length}{code}", *islice(values, length))


def database(rng: random.Random) -> bytes:
    word = words(rng)
    with tempfile.TemporaryDirectory() as folder:
        base = sqlite3.connect(f"{folder}/base")
        base.execute("create table sale (id integer primary key, who text, time integer, price real, note text)")
        base.execute("create index by_who on sale (who)")
        for number in range(14_000):
            note = " ".join(islice(word, rng.randint(0, 8)))
            row = (next(word), 1_700_000_000 + 37 * number + rng.randrange(30), rng.randrange(9999) / 100, note)
            base.execute("insert into sale values (null, ?, ?, ?, ?)", row)
        base.commit()
        base.close()
        return Path(folder, "base").read_bytes()[:SIZE]


def json_lines(rng: random.Random) -> bytes:
    word = words(rng)

    def event(number: int) -> dict[str, object]:
        return {
            "time": f"2025-03-{1 + number // 3000:02}T{number // 125 % 24:02}:{number // 2 % 60:02}:{rng.random() * 60:06.3f}Z",
            "id": str(uuid.UUID(int=rng.getrandbits(128))),
            "level": rng.choices(["info", "warn", "error"], [20, 3, 1])[0],
            "request": {"method": rng.choice(["GET", "GET", "POST"]), "path": "/api/v2/" + "/".join(islice(word, 2))},
            "millis": round(rng.lognormvariate(3, 1), 1),
        }

    return joined(json.dumps(event(number)).encode() + b"\n" for number in count())


def sound(rng: random.Random) -> bytes:
    def sample(index: int) -> int:
        time, pitch = index // 2 / 44100, 110 * 2 ** (index // 30_000 * 5 % 24 / 12)
        tone = sum(math.sin(2 * math.pi * pitch * partial * time + index % 2) / partial for partial in (1, 2, 3))
        return round(6000 * math.exp(-(index % 30_000) / 6000) * tone + rng.gauss(0, 3))

    return packed("h", map(sample, count()))


def photo(rng: random.Random) -> bytes:
    def level(index: int) -> int:
        x, y, channel = index // 3 % 640, index // 1920, index % 3
        light = 120 + 60 * math.sin(x / 90 + channel) * math.cos(y / 70) + 40 * ((x // 150 + y // 110) % 2)
        return round(light + rng.gauss(0, 1.5))

    return packed("B", map(level, count()))


def screen(rng: random.Random) -> bytes:
    """Lines of glyphs on flat panels, in RGBA."""
    glyphs = [[rng.getrandbits(6) for _ in range(9)] + [0] * 5 for _ in range(40)]

    def rows() -> Iterator[bytes]:
        while True:
            paper = rng.choice([b"\xff\xff\xff\xff", b"\xee\xf0\xf4\xff"])
            line = rng.choices(glyphs, k=rng.randrange(80))
            for y in range(14):
                row = b"".join(b"\x20\x20\x28\xff" if glyph[y] >> x & 1 else paper for glyph in line for x in range(8))
                yield row + paper * (800 - 8 * len(line))

    return joined(rows())


def mask(rng: random.Random) -> bytes:
    """The labels of a segmented image: runs whose ends drift from row to row."""

    def rows() -> Iterator[bytes]:
        ends = sorted(rng.sample(range(2048), 7))
        while True:
            ends = sorted(min(max(end + rng.randint(-3, 3), 0), 2048) for end in ends)
            yield b"".join(bytes([label % 4]) * (b - a) for label, (a, b) in enumerate(zip([0, *ends], [*ends, 2048])))

    return joined(rows())


def kinds() -> dict[str, Kind]:
    rust, python, rng = rust_root(), sysconfig.get_path("stdlib"), random.Random
    gathered: dict[str, Kind] = {
        "c-headers.tar": lambda: archive("/usr/include/linux", "**/*.h"),
        "python-source.tar": lambda: archive(python, "[a-h]*/*.py"),
        "python-bytecode": lambda: contents(python, "**/*.pyc"),
        "html": lambda: contents(rust, "share/doc/rust/html/book/ch*.html"),
        "manual-pages": manual_pages,
        "translations": translations,
        "utf-16": lambda: translations().decode(errors="ignore").encode("utf-16-le")[:SIZE],
        "package-list": lambda: contents("/var/lib/dpkg", "status"),
        "checksum-list": lambda: contents("/var/lib/dpkg/info", "*.md5sums", 3),
        "executable": lambda: spread("/usr/bin", "perl"),
        "shared-library": lambda: spread(rust, "lib/librustc_driver*"),
        "object-archive": lambda: spread(rust, "lib/rustlib/*/lib/libstd-*.rlib"),
        "font": lambda: contents("/usr/share/fonts", "**/*.ttf"),
        "time-zones.tar": lambda: archive("/usr/share/zoneinfo", "**/*"),
        "gzip-files.tar": lambda: archive("/usr/share/doc", "*/*.gz"),
        "base64": lambda: base64.encodebytes(contents("/usr/bin", "bash"))[:SIZE],
    }
    generated: dict[str, Callable[[random.Random], bytes]] = {
        "database": database,
        "json-lines": json_lines,
        "sound-16": sound,
        "photo-rgb": photo,
        "screen-rgba": screen,
        "mask": mask,
        "tensor-f32": lambda rng: packed("f", (rng.gauss(0, 0.02) for _ in count())),
        "tensor-f16-sparse": lambda rng: packed("e", (max(rng.gauss(-0.5, 1), 0) for _ in count())),
        "column-u16": lambda rng: packed("H", (int(rng.paretovariate(0.7)) % 65536 for _ in count())),
        "column-u32": lambda rng: packed("I", accumulate(rng.randrange(40) for _ in count())),
        "column-u64": lambda rng: packed("Q", accumulate((int(rng.expovariate(1e-4)) for _ in count()), initial=17 << 46)),
        "column-f64": lambda rng: packed("d", (round(x, 2) for x in accumulate((rng.gauss(0, 0.1) for _ in count()), initial=80))),
    }
    return gathered | {name: lambda make=make, name=name: make(rng(name)) for name, make in generated.items()}


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for name, make in kinds().items():
        if data := make():
            (folder / name).write_bytes(data)
        else:
            print(f"{name}: this machine has no such files", file=sys.stderr)


if __name__ == "__main__":
    main()
