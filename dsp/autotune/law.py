"""Choosing α, β and τ_d. No figure rewards feedback, so they are kept to what suits the object."""

import itertools
from functools import lru_cache

import numpy as np

from myofit.dsp.autotune.figures import overshoot_pct
from myofit.dsp.objects import MATERIALS
from myofit.dsp.response import beta_limit
from myofit.dsp.settings import SPECS, Settings

_FELT_OVERSHOOT_PCT = 3.0


@lru_cache(maxsize=64)
def _pairs(settings: Settings, rate_hz: float, enough_pct: float) -> tuple[dict[str, float], float]:
    material, grip_gain = MATERIALS[settings.object], settings.alpha / (1 + settings.beta)
    (low, high), (soonest, latest) = material.beta_range, material.delay_range_ms
    betas = {min(max(settings.beta, low), high), *np.linspace(low, high, 7).round(2).tolist()}
    delays = {min(max(settings.delay_ms, soonest), latest), *np.arange(soonest, latest + 1, 10.0).tolist()}

    def distance(pair: tuple[float, float]) -> float:
        return (
            abs(pair[0] - settings.beta) / (high - low)
            + abs(pair[1] - settings.delay_ms) / (latest - soonest) / 4
        )

    best: tuple[dict[str, float], float] = ({}, np.inf)
    for beta, delay_ms in sorted(itertools.product(betas, delays), key=distance):
        values = {"alpha": round(grip_gain * (1 + beta), 6), "beta": beta, "delay_ms": delay_ms}
        if (
            values["alpha"] > SPECS["alpha"].highest
            or beta >= beta_limit(settings.changed(values), rate_hz) / 2
        ):
            continue
        overshoot = overshoot_pct(settings.changed(values), rate_hz)
        if overshoot < best[1]:
            best = values, overshoot
        if overshoot <= enough_pct:
            break
    return best


def best_law(settings: Settings, rate_hz: float, overshoot_before: float) -> tuple[Settings, float]:
    """The settings nearest to these whose overshoot is slight and no worse than before, or else the least.

    β and τ_d stay in the object's range, β under half of its stable limit, and α/(1 + β) as it was.
    """
    that_matter = settings.changed(
        {"envelope": "mav", "on_level": 0, "open_on_level": 0}
    )  # so that the cache hits
    values, overshoot = _pairs(that_matter, rate_hz, min(overshoot_before, _FELT_OVERSHOOT_PCT))
    return settings.changed(values), overshoot
