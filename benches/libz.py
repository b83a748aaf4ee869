"""Races builds of libz through Python's zlib module: libz.py FOLDER LIBRARY_FOLDER...

Each library folder holds a libz.so.1, and the first is the yardstick. Python must be linked to libz
dynamically, as Debian's is.
"""

import json
import os
import pickle
import subprocess
import sys
import time
import zlib
from collections.abc import Callable
from pathlib import Path

ROUNDS = 7
LEVELS = [1, 6, 9]

# For each kind of work and each file: the compressed bytes and the seconds.
Scores = dict[str, list[tuple[int, float]]]


def timed(work: Callable[..., bytes], *arguments: object) -> tuple[bytes, float]:
    start = time.perf_counter()
    return work(*arguments), time.perf_counter() - start


def one_turn() -> None:
    """Times this process's libz on the files on standard input, each with a stream of it by the system's."""
    files: list[tuple[bytes, bytes]] = pickle.load(sys.stdin.buffer)
    assert os.environ["LD_LIBRARY_PATH"] in Path("/proc/self/maps").read_text(), "another libz was loaded"
    scores: Scores = {f"Level {level}": [] for level in LEVELS} | {"Inflate": []}
    for level in LEVELS:
        for plain, _ in files:
            packed, seconds = timed(zlib.compress, plain, level)
            assert zlib.decompress(packed) == plain
            scores[f"Level {level}"].append((len(packed), seconds))
    for plain, packed in files:
        restored, seconds = timed(zlib.decompress, packed)
        assert restored == plain
        scores["Inflate"].append((len(packed), seconds))
    json.dump(scores, sys.stdout)


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    plains = [path.read_bytes() for path in sorted(Path(sys.argv[1]).iterdir())]
    files = pickle.dumps([(plain, zlib.compress(plain)) for plain in plains])
    turns: dict[str, list[Scores]] = {os.path.realpath(folder): [] for folder in sys.argv[2:]}
    for _ in range(ROUNDS):
        for folder, scores in turns.items():
            environment = os.environ | {"LD_LIBRARY_PATH": folder}
            command = [sys.executable, __file__, "--turn"]
            scores.append(json.loads(subprocess.check_output(command, input=files, env=environment)))

    def total(scores: list[Scores], work: str) -> tuple[int, float]:
        best = [min(tries, key=lambda score: score[1]) for tries in zip(*(turn[work] for turn in scores))]
        return sum(size for size, _ in best), sum(seconds for _, seconds in best)

    yardstick = next(iter(turns.values()))
    print("| Work | Library | Bytes | Size | MB/s | Speed |\n| --- | --- | ---: | ---: | ---: | ---: |")
    for work in yardstick[0]:
        peer_size, peer_seconds = total(yardstick, work)
        for folder, scores in turns.items():
            size, seconds = total(scores, work)
            speed = sum(map(len, plains)) / 1e6 / seconds
            print(f"| {work} | {folder} | {size} | {size / peer_size:.4f} | {speed:.1f} | {peer_seconds / seconds:.2f} |")


if __name__ == "__main__":
    one_turn() if sys.argv[1:] == ["--turn"] else main()
