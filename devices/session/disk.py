"""The file under a session while it is written.

HDF5 updates its index in place and in no safe order, and cannot be trusted after a failed write. So it
never touches the disk itself: its writes wait here, and `commit` applies them in an order after any step
of which the file opens. A slow disk then also holds up no other thread, as it would inside h5py.
"""

import errno
import os
import sys
from contextlib import suppress
from io import RawIOBase
from pathlib import Path
from typing import Any

from myofit.dsp.errors import MyofitError

_TREE_NODE = b"TREE\x01"  # a node of a dataset's index; the next byte is its height above the leaves
_LOCKED_BYTE = 1 << 40  # beyond any session, because Windows keeps readers out of a locked range


class Disk(RawIOBase):
    """An existing HDF5 file, locked against other writers, as a file object for h5py."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("r+b", buffering=0)
        self._waiting: dict[int, bytearray] = {}
        """By offset. Where two overlap they agree, so their order does not matter."""
        self._position = 0
        self._committed = self._size = os.fstat(self._file.fileno()).st_size
        if not self._lock():
            self.close()
            raise MyofitError(
                f"{path.name} is still being recorded, or is open in another program. "
                "Stop the recording or close it there, then try again."
            )

    def _lock(self) -> bool:
        try:
            if sys.platform == "win32":
                import msvcrt

                self._file.seek(_LOCKED_BYTE)
                msvcrt.locking(self._file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno not in (errno.EAGAIN, errno.EACCES)  # some network drives have no locks
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def write(self, data: Any) -> int:
        new = bytearray(data)
        for offset, old in self._waiting.items():
            _overlay(old, offset, new, self._position)
        if len(new) > len(self._waiting.get(self._position, b"")):
            self._waiting[self._position] = new
        self._position += len(data)
        self._size = max(self._size, self._position)
        return len(data)

    def readinto(self, buffer: Any) -> int:
        start, stop = self._position, self._position + len(buffer)
        self._file.seek(start)
        found = bytearray(self._file.read(stop - start).ljust(stop - start, b"\0"))
        for offset, data in self._waiting.items():
            _overlay(found, start, data, offset)
        memoryview(buffer).cast("B")[:] = found
        self._position = stop
        return len(found)

    def truncate(self, size: int | None = None) -> int:
        self._size = max(self._size, size or 0)
        return self._size

    def commit(self, durable: bool) -> None:
        """Write what waits. If `durable`, new parts reach the disk before any old one names them.

        New parts go first, so a full disk fails before anything that was written has changed.
        """
        writes, self._waiting = self._waiting, {}
        if self._size > self._committed:
            try:
                for offset in sorted(each for each in writes if each >= self._committed):
                    self._put(offset, writes.pop(offset))
                self._file.truncate(self._size)
            except OSError:
                with suppress(OSError):
                    self._file.truncate(self._committed)
                raise
            self._committed = self._size
            if durable:
                self.sync()
        for offset, data in sorted(writes.items(), key=_safe_order):
            self._put(offset, data)

    def _put(self, offset: int, data: bytearray) -> None:
        self._file.seek(offset)
        rest = memoryview(data)
        while rest:
            rest = rest[self._file.write(rest) :]

    def sync(self) -> None:
        os.fsync(self._file.fileno())

    def close(self) -> None:
        """Let go of the file; what was not committed is dropped."""
        super().close()
        if hasattr(self, "_file"):
            self._file.close()


def _overlay(under: bytearray, under_offset: int, over: bytearray, over_offset: int) -> None:
    first = max(under_offset, over_offset)
    last = min(under_offset + len(under), over_offset + len(over))
    if first < last:
        under[first - under_offset : last - under_offset] = over[first - over_offset : last - over_offset]


def _safe_order(write: tuple[int, bytearray]) -> tuple[int, int]:
    """The superblock, which states the file's size; then indexes from the root down, so that a node which
    splits hands over its entries before it drops them; then the rest backwards, which puts rows before
    the headers that count them, and the header of the dataset created first last of all."""
    offset, data = write
    if offset == 0:
        return 0, 0
    return (1, -data[len(_TREE_NODE)]) if data.startswith(_TREE_NODE) else (2, -offset)
