"""Writing a file so that it is either whole or not there, and never over another unasked."""

import os
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from myofit.dsp.errors import MyofitError

_WAITS_S = (0.05, 0.1, 0.2, 0.4)


def check_free(
    path: Path, overwrite: bool, sources: Iterable[Path] = (), endings: Sequence[str] = ()
) -> None:
    """Refuse a path that cannot or may not be written. Call it before long work, so that none is wasted.

    Not even `overwrite` replaces one of the `sources`, from which the new file is made.
    """
    with _failing(path):
        if path.is_dir():
            raise MyofitError(f"{path} is a folder. Give the name of a file.")
        if endings and path.suffix.lower() not in endings:
            raise MyofitError(f"{path.name} has the wrong ending. End its name in {' or '.join(endings)}.")
        if path.exists() and any(each.exists() and each.samefile(path) for each in sources):
            raise MyofitError(f"{path} is itself the file being read. Choose another name for the result.")
        if path.exists() and not overwrite:
            raise MyofitError(f"{path} already exists. Choose another name, or give --force to replace it.")
        if not path.parent.is_dir():
            raise MyofitError(f"There is no folder {path.parent}. Create it, or choose another place.")


@contextmanager
def writing(path: Path, overwrite: bool = False) -> Iterator[Path]:
    """A scratch path to write, which takes the place of `path` if all goes well."""
    check_free(path, overwrite)
    scratch = path.with_name(f".{uuid4().hex[:12]}{path.suffix}")
    try:
        with _failing(path):
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
            check_free(path, overwrite)
            _replace(scratch, path)
    finally:
        with suppress(OSError):
            scratch.unlink()


def _replace(scratch: Path, path: Path) -> None:
    """Windows refuses while either file is open, and a virus scanner opens each new one for a moment."""
    for wait_s in _WAITS_S:
        with suppress(PermissionError):
            scratch.replace(path)
            return
        time.sleep(wait_s)
    raise MyofitError(
        f"Could not write {path}: it is read-only or open in a program. Close it, or choose another name."
    )


@contextmanager
def _failing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise MyofitError(
            f"Could not write {path}: {error.strerror or error}. "
            "Check the name, the free space and your rights there."
        ) from error
