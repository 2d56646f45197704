"""Writing a file so that it is either whole or not there, and never over another unasked."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from myofit.dsp.errors import MyofitError


def check_free(path: Path, overwrite: bool) -> None:
    """Refuse a path that cannot or may not be written. Call it before long work, so that none is wasted."""
    if path.is_dir():
        raise MyofitError(f"{path} is a folder. Give the name of a file.")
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
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        check_free(path, overwrite)
        scratch.replace(path)
    except OSError as error:
        raise MyofitError(
            f"Could not write {path}: {error.strerror or error}. Check the free space and your rights there."
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()
