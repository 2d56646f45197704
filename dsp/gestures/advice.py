"""What a cross-validated score means for the fitting, and what to do about it."""

from itertools import combinations

import numpy as np

from myofit.dsp.gestures.examples import Examples, gesture_title
from myofit.dsp.gestures.model import REST, Model
from myofit.dsp.gestures.scoring import Score

_CONFUSED_SHARE = 0.05
_OVERRULED_SHARE = 0.2
_MOST_PAIRS = 3
_ODD_BELOW, _USUAL_ABOVE = 0.6, 0.8


def confusions(score: Score) -> list[str]:
    """A sentence on each of the pairs that are mistaken for one another most, with its remedy."""
    shares = score.shares
    pairs = [
        (a, b) if shares[a, b] >= shares[b, a] else (b, a) for a, b in combinations(range(len(shares)), 2)
    ]
    worst = sorted(pairs, key=lambda pair: -shares[pair])[:_MOST_PAIRS]
    return [
        _on_pair(score.gestures[asked], score.gestures[found], shares[asked, found])
        for asked, found in worst
        if shares[asked, found] >= _CONFUSED_SHARE
    ]


def _on_pair(asked: str, found: str, share: float) -> str:
    if found == REST:
        remedy = "Ask for a firmer contraction that starts at once, or put an electrode over that muscle."
    elif asked == REST:
        remedy = "Ask the patient to let go fully, with the arm supported, and check that no electrode lifts."
    else:
        remedy = "Coach a clearer difference, such as spread or relaxed fingers, or leave one of the two out."
    return (
        f"{gesture_title(asked)} is taken for {gesture_title(found).lower()} {100 * share:.0f} % "
        f"of the time. {remedy}"
    )


def odd_repetitions(score: Score) -> list[int]:
    """The repetitions that are mostly misjudged, although the others of their gesture are not."""
    repetitions, firsts = np.unique(score.repetitions, return_index=True)
    right = np.array(list(score.by_repetition.values()))
    gestures = score.asked[firsts]
    return [
        int(repetition)
        for repetition, gesture, share in zip(repetitions, gestures, right, strict=True)
        if share < _ODD_BELOW
        and np.median(right[(gestures == gesture) & (repetitions != repetition)]) > _USUAL_ABOVE
    ]


def on_score(score: Score, examples: Examples) -> list[str]:
    """Everything that is worth doing, the quickest remedy first."""
    return _on_repetitions(score, examples) + confusions(score) + _on_vote(score)


def _on_vote(score: Score) -> list[str]:
    overruled = (score.found == score.asked) & (score.voted != score.asked)
    shares = np.bincount(score.asked, overruled) / np.bincount(score.asked).clip(1)
    return [
        f"{gesture_title(name)} is recognised, but too doubtful to move the hand, {100 * share:.0f} % of the "
        "time. If an electrode clips, lower its gain; if not, ask for a steadier contraction."
        for name, share in zip(score.gestures, shares, strict=False)
        if share >= _OVERRULED_SHARE
    ]


def _on_repetitions(score: Score, examples: Examples) -> list[str]:
    sentences = []
    for index in odd_repetitions(score):
        name = examples.repetitions[index].gesture
        number = sum(each.gesture == name for each in examples.repetitions[: index + 1])
        sentences.append(
            f"Repetition {number} of {gesture_title(name).lower()} is unlike the others. Record it again."
        )
    return sentences


def on_model(model: Model) -> list[str]:
    """What the model lacks."""
    sentences = [
        f"{name} is flat, so the model leaves it out. Check that electrode and its lead."
        for index, name in enumerate(model.channels)
        if index not in model.inputs
    ]
    if model.rest < 0:
        sentences.append("No range is labelled rest, so only the on level stops the hand. Record rest too.")
    return sentences


def on_turn(turn: int) -> str:
    if not turn:
        return "The electrodes have not turned by a whole place."
    towards = "higher" if turn > 0 else "lower"
    places = "1 electrode" if abs(turn) == 1 else f"{abs(turn)} electrodes"
    return f"The patterns have moved {places} towards the {towards} channels."
