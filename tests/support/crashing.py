"""Records sessions and ends them badly: `kill FOLDER COUNT` or `fill FILE BYTES`. Prints JSON."""

import json
import mmap
import os
import random
import resource
import signal
import sys
import time
from itertools import count
from pathlib import Path

from support.sessions import eventful

from myofit.app import recorder
from myofit.devices.session.writer import SessionWriter
from myofit.dsp.errors import MyofitError


def record_for_ever(path, flushed):
    stream, items = eventful()
    writer = SessionWriter(path, stream, items[0], {})
    for first in range(1, len(items), 5):
        for item in items[first : first + 5]:
            writer.write(item)
        writer.flush()
        flushed[:] = writer.samples.to_bytes(len(flushed))
    signal.pause()


def kill(folder, wanted):
    """Kills until there are this many files. One kill in three aims at the file's creation."""
    eventful()
    chance, report = random.Random(0), {}
    for number in count():
        path, flushed = folder / f"{number}.h5", mmap.mmap(-1, 8)
        if not (child := os.fork()):
            try:
                record_for_ever(path, flushed)
            finally:
                os._exit(1)
        if number % 3 == 1:
            time.sleep(chance.uniform(0, 0.04))
        else:
            reached = chance.randrange(6000) if number % 3 else 0
            while not path.exists() or int.from_bytes(flushed) < reached:
                time.sleep(0.0002)
            time.sleep(chance.uniform(0, 0.002))
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        if path.exists():
            report[path.name] = int.from_bytes(flushed)
        if len(report) == wanted:
            return report


def fill(path, room):
    stream, items = eventful()
    recorder.FLUSH_S = 0.002
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
    try:
        running = recorder.Recorder(path, stream, items[0], {})
    except MyofitError as error:
        return str(error)
    for item in items[1:]:
        running.put(item)
        while running._queue and not running.error:
            time.sleep(0.001)
    running.close()
    return running.error


if __name__ == "__main__":
    print(json.dumps({"kill": kill, "fill": fill}[sys.argv[1]](Path(sys.argv[2]), int(sys.argv[3]))))
