"""Prints the table of docs/files.md, on Linux or macOS: python benchmarks/files.py [MINUTES]"""

import gzip
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

RATE_HZ, CHANNELS = 1000, 4
LONGER = 10
RSS_PER_MB = 1e6 if sys.platform == "darwin" else 1e3
COMMANDS = (
    ("info", "even.csv", ""),
    ("info", "uneven.csv.gz", ""),
    ("export", "even.csv", "out.csv"),
    ("export", "even.csv", "out.edf"),
    ("export", "out.edf", "out.wav"),
    ("process", "even.csv", "frames.csv"),
)


def write_tables(folder, minutes):
    chance = np.random.default_rng(0)
    header = ",".join(["time_s", *(f"emg{number}" for number in range(CHANNELS))]) + "\n"
    with (folder / "even.csv").open("w") as even, gzip.open(folder / "uneven.csv.gz", "wt", 1) as uneven:
        for second in range(minutes * 60):
            times = second + np.arange(RATE_HZ) / RATE_HZ
            counts = chance.normal(512, 5 if second % 4 else 80, (RATE_HZ, CHANNELS))
            jittered = times + chance.uniform(0, 0.9 / RATE_HZ, RATE_HZ)
            for file, stamps in ((even, times), (uneven, jittered)):
                file.write("" if second else header)
                np.savetxt(file, np.column_stack([stamps, counts]), ["%.6f"] + ["%d"] * CHANNELS, ",")


def cost(folder, command, source, out):
    """Processor seconds and peak memory in MB of the whole program, its start included."""
    words = [sys.executable, "-m", "myofit.app", command, source, *(["--out", out] if out else [])]
    child = subprocess.Popen(words, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(words)} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / RSS_PER_MB


def costs(minutes):
    with tempfile.TemporaryDirectory() as name:
        write_tables(Path(name), minutes)
        return [cost(name, *command) for command in COMMANDS]


def main(minutes=6):
    print(f"| Command | {minutes} min | {LONGER * minutes} min | Time | Memory |\n|---|---|---|---|---|")
    for (command, source, out), short, long in zip(
        COMMANDS, costs(minutes), costs(LONGER * minutes), strict=True
    ):
        cells = [f"{seconds:.1f} s, {megabytes:.0f} MB" for seconds, megabytes in (short, long)]
        ratios = [f"×{after / before:.2f}" for before, after in zip(short, long, strict=True)]
        print(f"| `{command} {source}{' --out ' * bool(out)}{out}` | {' | '.join(cells + ratios)} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
