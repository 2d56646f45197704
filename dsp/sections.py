"""Running second-order sections over a block, with as little overhead as SciPy allows."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module

import numpy as np
import scipy

from myofit.dsp.arrays import Floats

Kernel = Callable[[Floats, Floats, Floats], object]
"""Filters (channels, samples) in place, and updates a state of (channels, sections, 2)."""


def run_sections(sos: Floats, signal: Floats, state: Floats) -> tuple[Floats, Floats]:
    """`scipy.signal.sosfilt(sos, signal, zi=state)` for (channels, samples), bit for bit."""
    return _run(_kernel(), sos, signal, state)


def _run(kernel: Kernel, sos: Floats, signal: Floats, state: Floats) -> tuple[Floats, Floats]:
    signal, state = np.array(signal, float, order="C"), np.array(state.swapaxes(0, 1), float, order="C")
    kernel(np.array(sos, float, order="C"), signal, state)
    return signal, state.swapaxes(0, 1)


def _public_kernel(sos: Floats, signal: Floats, state: Floats) -> None:
    signal[:], state.swapaxes(0, 1)[:] = scipy.signal.sosfilt(sos, signal, zi=state.swapaxes(0, 1))


@cache
def _kernel() -> Kernel:
    """On one hop, `sosfilt` spends nine tenths of its time checking arguments.

    The loop behind it is private to SciPy, so it is used only where it exists and gives the same answer.
    """
    trial = scipy.signal.butter(4, 0.2, output="sos"), np.eye(3, 5), np.arange(12.0).reshape(2, 3, 2)
    with suppress(Exception):
        private: Kernel = import_module("scipy.signal._sosfilt")._sosfilt
        if all(map(np.array_equal, _run(private, *trial), _run(_public_kernel, *trial))):
            return private
    return _public_kernel
