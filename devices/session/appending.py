"""Adding rows to the datasets of an existing session, so that the file opens whenever the program dies."""

import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py

from myofit.devices.session.disk import Disk
from myofit.dsp.arrays import Array
from myofit.dsp.errors import MyofitError

_CACHE_BYTES = 1 << 20  # for each dataset; only its last chunk is ever written again
_INDEX_CACHE_BYTES = 1 << 16  # as on disk; in memory the nodes take some eight times that


class Appender:
    """Nothing reaches the disk before `commit`. After a failure it can only be closed."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with self._failing():
            self._disk = Disk(path)
            self.file = h5py.File(self._disk, "r+", rdcc_nbytes=_CACHE_BYTES)
        _keep_little_index(self.file)
        self._datasets: dict[str, h5py.Dataset] = {}
        # HDF5 must not be left to close a Python file object once the interpreter has gone.
        self.close = weakref.finalize(self, _close, self.file, self._disk)

    def append(self, name: str, rows: Array) -> None:
        with self._failing():
            if name not in self._datasets:
                self._datasets[name] = self.file[name]
            dataset = self._datasets[name]
            start = len(dataset)
            dataset.resize(start + len(rows), axis=0)
            dataset[start:] = rows

    def commit(self, durable: bool = True) -> None:
        with self._failing():
            self.file.flush()
            self._disk.commit(durable)

    def sync(self) -> None:
        with self._failing():
            self._disk.sync()

    @contextmanager
    def _failing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise MyofitError(
                f"Could not write {self._path.name}: {error.strerror or error}. What was written before is "
                "kept. Check the drive, its free space and your rights there."
            ) from error


def _keep_little_index(file: h5py.File) -> None:
    """Left alone, HDF5 keeps every index node that it has written, so memory grows with the session."""
    cache = file.id.get_mdc_config()
    cache.set_initial_size = True
    cache.initial_size = cache.min_size = cache.max_size = _INDEX_CACHE_BYTES
    file.id.set_mdc_config(cache)


def _close(file: h5py.File, disk: Disk) -> None:
    with disk:
        file.close()
