import sys
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.signal

from myofit.dsp import sections


@pytest.mark.parametrize(
    "private",
    ["as installed", None, SimpleNamespace(_sosfilt=lambda sos: 0), SimpleNamespace(_sosfilt=lambda *_: 0)],
    ids=["as installed", "gone", "other arguments", "other meaning"],
)
def test_sections_equal_sosfilt_whatever_becomes_of_scipys_private_loop(private, monkeypatch):
    if private != "as installed":
        monkeypatch.setitem(sys.modules, "scipy.signal._sosfilt", private)
    monkeypatch.setattr(sections, "_kernel", sections._kernel.__wrapped__)
    random, sos = np.random.default_rng(0), scipy.signal.butter(6, 0.3, output="sos")
    signal, state = random.normal(size=(40, 5)).T, random.normal(size=(3, 5, 2))
    given = signal.copy(), state.copy()

    found = sections.run_sections(sos, signal, state)

    assert all(map(np.array_equal, found, scipy.signal.sosfilt(sos, signal, zi=state)))
    assert all(map(np.array_equal, given, (signal, state)))
