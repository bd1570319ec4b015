"""Time and peak memory of whole commands, beside a yardstick from the same run. Run it on an idle machine.

Usage: python benchmarks/speed.py [WORD ...], for only the runs with one of these words in their name.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from common import measure

DATA = Path(__file__).resolve().parents[1] / "tests/data"
KEYED = str(DATA / "keyed-shaft.toml")
WHOLE_PAIR = (DATA / "spur-pair.toml").read_text("utf-8").replace('"root_2d"', '"root_2d", "root", "contact", "rating"')
SHOULDER = """format = 1
[parts.shaft]
kind = "shaft"
material = "SAE 1045"
segments = [{ length = "90 mm", diameter = "30 mm" }, { length = "60 mm", diameter = "20 mm" }]
features = [{ name = "B", kind = "shoulder", at = "90 mm", radius = "1 mm" }]
supports = [{ name = "clamp", at = "0 mm", kind = "fixed" }]
loads = [{ at = "150 mm", fy = "-500 N" }]
"""
GRID = ["--vary", "B.radius=0.3mm:5mm:20", "--vary", "segments[0].diameter=22mm:40mm:10"]
RUNS = {
    "formulas only": ["verify", KEYED, "--formulas-only"],
    "round features only": ["verify", "stepped-shaft"],
    "shoulder, groove and keyseat": ["verify", KEYED],
    "a spur pair with 3D roots and contact": ["verify", "whole-pair.toml"],
    "the reducer's housing: stress, fatigue and six modes": ["verify", "spur-reducer", "--part", "housing"],
    "a record of 10 million samples, in CSV with a time column": ["spectrum", "record.csv", "--case", "spur-reducer"],
    "a sweep of 200 shoulders": ["sweep", "shoulder.toml", *GRID],
}
RUNS |= {
    f"`{name}`": ["verify", name]
    for name in ("spur-reducer", "worm-hoist", "gear-press-fits", "precracking-machine", "cut-off-saw")
}


def prepare(folder: Path, arguments: list[str]) -> None:
    (folder / "whole-pair.toml").write_text(WHOLE_PAIR, encoding="utf-8")
    (folder / "shoulder.toml").write_text(SHOULDER, encoding="utf-8")
    if "spectrum" in arguments:
        times = np.arange(10_000_000) / 25_600
        signal = (1 + 0.3 * np.cos(2 * np.pi * 15 * times)) * np.sin(2 * np.pi * 225 * times)
        signal += np.random.default_rng(0).normal(0, 0.1, len(times))
        with (folder / "record.csv").open("w") as file:
            file.write("time (s),synthetic (g)\n")
            file.writelines(f"{t:.8f},{a:.5f}\n" for t, a in zip(times.tolist(), signal.tolist(), strict=True))


def main(*words: str) -> None:
    yardstick = min(measure([sys.executable, "-c", "import cadquery"], DATA)[0] for _ in range(3))
    print(f"Importing CadQuery takes {yardstick:.1f} s.\n\n| run | seconds | yardsticks | GB |\n{'| --- ' * 4}|")
    for name, arguments in RUNS.items():
        if not words or any(word in name for word in words):
            with tempfile.TemporaryDirectory() as folder:
                prepare(Path(folder), arguments)
                seconds, memory = measure([sys.executable, "-m", "mechproof", *arguments], Path(folder))
            print(f"| {name} | {seconds:.1f} | {seconds / yardstick:.1f} | {memory:.1f} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
