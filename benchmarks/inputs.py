"""Prints the figures of docs/devices.md: python benchmarks/inputs.py (Linux or macOS)"""

import multiprocessing
import os
import sys
import time
import tty
from contextlib import closing
from pathlib import Path

import numpy as np

from myofit.devices.protocols.bitalino import BitalinoDecoder
from myofit.devices.source import SourceSpec
from myofit.devices.sources import make_source

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support.boards import BOARDS, bitalino_frames, muscle_counts

SECONDS = 5
PACKETS_HZ = 1000
STREAMS = [("text", 8, 1000), ("text", 32, 5000), ("chords", 8, 1000), ("spikerbox", 1, 10_000)]


def send(far_end, packets, start):
    for index, packet in enumerate(packets):
        time.sleep(max(0, start + index / PACKETS_HZ - time.monotonic()))
        os.write(far_end, packet)


def cost(protocol, channels, rate_hz, decode):
    """The share of a core that reading takes, and the median delay in ms. Without `decode`, of bare reads."""
    frames = BOARDS[protocol][0](muscle_counts(SECONDS * rate_hz, channels))
    each = rate_hz // PACKETS_HZ
    packets = [b"".join(frames[at : at + each]) for at in range(0, len(frames), each)]
    far_end, near_end = os.openpty()
    tty.setraw(near_end)
    start = time.monotonic() + 0.2
    sender = multiprocessing.get_context("fork").Process(target=send, args=(far_end, packets, start))
    sender.start()
    spec = SourceSpec("serial", os.ttyname(near_end), protocol=protocol, rate_hz=rate_hz)
    with closing(make_source(spec)) as source:
        if decode:
            source.open()
        cpu, began, count, delays = time.process_time(), time.monotonic(), 0, []
        total = len(frames) if decode else sum(map(len, frames))
        while count < total:
            count += len(source.read().samples if decode else os.read(near_end, 4096))
            delays.append(time.monotonic() - start - (count - each) / rate_hz)
        share = (time.process_time() - cpu) / (time.monotonic() - began)
    sender.join()
    return share, 1000 * np.median(delays)


def kept_in_place(channels):
    """The share of samples that are right, when one frame in a hundred is replaced by random bytes."""
    rng, counts = np.random.default_rng(0), muscle_counts(100_000, channels)
    frames = [rng.bytes(len(each)) if rng.random() < 0.01 else each for each in bitalino_frames(counts)]
    rows = BitalinoDecoder(SourceSpec(channels=tuple(range(1, channels + 1)))).feed(b"".join(frames))
    return (rows[: len(counts)] == counts[: len(rows)]).all(axis=1).sum() / len(counts)


if __name__ == "__main__":
    print("| Stream | Share of a core | × bare reads | Median delay |\n|---|---|---|---|")
    for stream in STREAMS:
        (share, delay_ms), (bare, _) = cost(*stream, decode=True), cost(*stream, decode=False)
        name = "`{}`, {} × {} Hz".format(*stream)
        print(f"| {name} | {100 * share:.1f} % | {share / bare:.1f} | {delay_ms:.2f} ms |")
    for channels in (1, 2, 4):
        print(f"BITalino, {channels} channels, 1 % corrupted: {100 * kept_in_place(channels):.1f} % in place")
