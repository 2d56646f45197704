"""Emulated hands at the far end of a pseudo-terminal. They share no code with the drivers.

Each keeps in `commands` what it was told, with the index finger or the hand's motor first.
"""

import struct
import time

import numpy as np
from support.terminal import wait_until


class FarEnd:
    def __init__(self, terminal):
        self.terminal, self.port = terminal, terminal.port
        self.commands = []
        self.answering = True
        self._bytes = b""
        terminal.on_receive = self._receive

    def next_commands(self, count=10):
        """The commands that arrive from now on."""
        start = len(self.commands)
        wait_until(lambda: len(self.commands) >= start + count)
        return self.commands[start : start + count]

    def direction(self):
        """1 if the hand is being closed, −1 if opened, 0 if the next commands keep it still."""
        first, *_, last = self.next_commands()
        return np.sign(last[0] - first[0])

    def _answer(self, data):
        if self.answering:
            self.terminal.write(data)


def _crc8(data):
    remainder = int.from_bytes(data + b"\0")
    while remainder.bit_length() > 8:
        remainder ^= 0x107 << (remainder.bit_length() - 9)
    return remainder


class ArduinoBoard(FarEnd):
    """Sends noise of each pin's `spread` about its `middle`, unless it is not `answering`."""

    def __init__(self, terminal):
        super().__init__(terminal)
        self.middle, self.spread = np.full(3, 512.0), np.full(3, 4.0)
        self.start()

    def start(self):
        self.terminal.run(self._stream)

    def direction(self):
        drives = np.array(self.next_commands())[:, 0]
        return np.sign(drives[np.abs(drives).argmax()])

    @staticmethod
    def frame(counter, counts):
        a0, a1, a2 = map(int, counts)
        body = b"\xa7\x53" + bytes([counter % 256]) + (a0 + 1024 * a1 + 1024**2 * a2).to_bytes(4, "little")
        return body + bytes([_crc8(body)])

    def _stream(self):
        random, began, sent = np.random.default_rng(0), time.monotonic(), 0
        while self.terminal.plugged:
            due = int(1000 * (time.monotonic() - began))
            counts = np.rint(random.normal(self.middle, self.spread, (due - sent, 3))).clip(0, 1023)
            self._answer(b"".join(map(self.frame, range(sent, due), counts)))
            sent = due
            time.sleep(0.005)

    def _receive(self, data):
        self._bytes += data
        while len(self._bytes) >= 5:
            sound = self._bytes.startswith(b"\xa7\x4d") and _crc8(self._bytes[:4]) == self._bytes[4]
            if sound:
                self.commands.append(struct.unpack("bb", self._bytes[2:4]))
            self._bytes = self._bytes[5 if sound else 1 :]


class MaestroBoard(FarEnd):
    """`pulses` are in µs, and 0 where a channel is off."""

    def __init__(self, terminal, pulses=(1200, 1200, 1200, 1200, 1200, 1500)):
        super().__init__(terminal)
        self.pulses = list(pulses)

    def _receive(self, data):
        self._bytes += data
        while self._bytes and len(self._bytes) >= (size := {0x84: 4, 0x90: 2}[self._bytes[0]]):
            (command, channel, *value), self._bytes = self._bytes[:size], self._bytes[size:]
            assert max([channel, *value]) < 0x80
            if command == 0x84:
                self.pulses[channel] = (value[0] + 128 * value[1]) / 4
                continue
            self._answer(round(4 * self.pulses[channel]).to_bytes(2, "little"))
            if channel == 0:
                self.commands.append(tuple(self.pulses))


class AbilityHandEmulator(FarEnd):
    """Its four fingers stop at `object_degrees`, and press in proportion to what they fall short."""

    NEWTONS_PER_DEGREE = 4.0

    def __init__(self, terminal, degrees=(20, 20, 20, 20, 12, -50)):
        super().__init__(terminal)
        self.degrees = np.array(degrees, float)
        self.object_degrees = 100.0
        self.has_sensors = True
        self.grip_n = 0.0
        self.headers = []

    def reply(self, header):
        each_n = min(self.grip_n / 24, 6.0) if self.has_sensors else 0.0
        count = round(33000 / (121591 / each_n - 10000) / 3.3 * 4096) if each_n else 0
        touch = sum(count << 12 * sensor for sensor in range(24)).to_bytes(45, "little")
        motors = b"".join(struct.pack("<hh", round(each * 32767 / 150), 0x7D7E) for each in self.degrees)
        body = bytes([header]) + motors + touch + b"\0"
        body += bytes([-sum(body) & 0xFF])
        stuffed = (bytes([0x7D, byte ^ 0x20] if byte in (0x7D, 0x7E) else [byte]) for byte in body)
        return b"\x7e" + b"".join(stuffed) + b"\x7e"

    def _receive(self, data):
        *frames, self._bytes = (self._bytes + data).split(b"\x7e")
        for stuffed in filter(None, frames):
            first, *rest = stuffed.split(b"\x7d")
            body = first + b"".join(bytes([part[0] ^ 0x20]) + part[1:] for part in rest)
            assert body[0] == 0x50 and sum(body) % 256 == 0
            self.headers.append(body[1])
            if body[1] == 0x10:
                targets = np.array(struct.unpack("<6h", body[2:-1])) * 150 / 32767
                self.degrees = np.append(np.minimum(targets[:4], self.object_degrees), targets[4:])
                self.grip_n = self.NEWTONS_PER_DEGREE * (targets - self.degrees).max()
                self.commands.append(tuple(targets))
            self._answer(self.reply(body[1]))


EMULATORS = {"arduino": ArduinoBoard, "maestro": MaestroBoard, "ability-hand": AbilityHandEmulator}
