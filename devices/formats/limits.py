"""What Myofit refuses to read, and the error for what only the user can settle."""

from myofit.dsp.errors import MyofitError
from myofit.dsp.stream import MAX_RATE_HZ, MIN_RATE_HZ

MAX_COLUMNS = 2048
MAX_HOURS = 24
MAX_LINE_CHARACTERS = 1 << 18
MAX_HEADER_LINES = 2000
MAX_NAME_CHARACTERS = 120
MAX_ANNOTATIONS = 100_000
LARGEST_VALUE = 1e30  # beyond it a number is a fault, or a program's sign for no value


class AmbiguousError(MyofitError):
    """The file is sound, but needs a choice: the command line names the flag, and the window asks."""


def is_rate(rate_hz: float | None) -> bool:
    return rate_hz is not None and MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ


def check_columns(name: str, count: int) -> None:
    if count > MAX_COLUMNS:
        raise MyofitError(
            f"{name} has {count} columns, and the limit is {MAX_COLUMNS}. "
            "Save it with one row for each sample and one column for each channel."
        )


def check_length(name: str, seconds: float) -> None:
    if not seconds <= MAX_HOURS * 3600:
        raise MyofitError(
            f"{name} would last {seconds / 3600:.3g} hours, and the limit is {MAX_HOURS}. "
            "Check its sample rate and time stamps, or split it."
        )
