"""The vote over the last three decisions."""

from collections.abc import Sequence

VOTERS = 3
NEWEST_PAIR = 0.75
NEWEST_ALONE = 0.90
OLDEST_PAIR = 0.80


def vote(choices: Sequence[int], confidences: Sequence[float], otherwise: int) -> int:
    """The winner among three decisions, given oldest first with the probability of each."""
    first, second, third = choices
    if first == second == third:
        return third
    if second == third and (confidences[1] + confidences[2]) / 2 > NEWEST_PAIR:
        return third
    if confidences[2] > NEWEST_ALONE:
        return third
    if first == second and (confidences[0] + confidences[1]) / 2 > OLDEST_PAIR:
        return first
    return otherwise
