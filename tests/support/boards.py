"""Encoders and emulators of the serial boards. They share no code with the decoders."""

import struct

import numpy as np
from support.terminal import text_lines


def with_crc4(message):
    """The BITalino CRC, by long division a bit at a time."""
    register = 0
    for bit in f"{int.from_bytes(message):0{8 * len(message)}b}":
        register = register << 1 | int(bit)
        register ^= 0x13 * (register >> 4)
    return message[:-1] + bytes([message[-1] | register])


def bitalino_frame(sequence, values, digital=0):
    fields = "".join(f"{int(value):0{10 if slot < 4 else 6}b}" for slot, value in enumerate(values))
    bits = f"{sequence % 16:04b}0000{digital:04b}{fields}"
    size = -(-len(bits) // 8)
    return with_crc4(int(bits.ljust(8 * size, "0"), 2).to_bytes(size, "little"))


def bitalino_frames(counts):
    return [bitalino_frame(index, row) for index, row in enumerate(counts)]


def spikerbox_frames(counts):
    halves = np.stack([counts >> 7, counts & 0x7F], axis=2).astype(np.uint8)
    halves[:, 0, 0] |= 0x80
    return [frame.tobytes() for frame in halves]


def spikerbox_message(text):
    return bytes.fromhex("FFFF010180FF") + text + bytes.fromhex("FFFF010181FF")


def olimex_frames(counts):
    return [struct.pack(">4B6HB", 0xA5, 0x5A, 2, index % 256, *row, 1) for index, row in enumerate(counts)]


def chords_frames(counts):
    return [
        struct.pack(f">3B{len(row)}HB", 0xC7, 0x7C, index % 256, *row, 1) for index, row in enumerate(counts)
    ]


def cyton_frames(counts):
    return [
        bytes(
            [
                0xA0,
                index % 256,
                *b"".join(int(each).to_bytes(3, signed=True) for each in row),
                *bytes(6),
                0xC0,
            ]
        )
        for index, row in enumerate(counts)
    ]


BOARDS = {  # protocol: encoder, channels, Hz
    "text": (text_lines, 2, 1000),
    "spikerbox": (spikerbox_frames, 2, 5000),
    "olimex": (olimex_frames, 6, 250),
    "chords": (chords_frames, 6, 500),
    "cyton": (cyton_frames, 8, 250),
}


def muscle_counts(samples, channels, seed=0):
    """Ten-bit counts with bursts, of three digits each."""
    swing = 8 + 100 * (np.arange(samples) % 500 > 300)
    noise = np.random.default_rng(seed).standard_normal((samples, channels))
    return np.clip(512 + swing[:, None] * noise, 100, 999).astype(int)


class CommandedBoard:
    """Silent until told to start. `replies` maps a question to its answer."""

    def __init__(self, terminal, frames, rate_hz, start, replies):
        self._terminal, self._frames, self._rate_hz = terminal, frames, rate_hz
        self._start, self._replies = start, replies
        self._heard, self._streaming = b"", False
        terminal.on_receive = self._receive

    def _receive(self, data):
        for byte in data:
            self._heard += bytes([byte])
            if self._streaming:
                return
            if self._heard.endswith(self._start):
                self._streaming = True
                self._terminal.play(self._frames, self._rate_hz)
            for question, answer in self._replies.items():
                if self._heard.endswith(question):
                    self._terminal.write(answer)


class Bitalino:
    """The firmware's commands. `counts` has ten bits and a column for each port."""

    def __init__(self, terminal, counts, version="BITalino_v5.2", battery=600, real_time=False):
        self.counts, self.version, self.battery, self.real_time = counts, version, battery, real_time
        self.spoil = lambda frames: frames
        self.rate_hz, self.streaming, self.state_crc_flip = 1000, False, 0
        self._terminal, self._player = terminal, None
        terminal.on_receive = lambda data: [self.obey(byte) for byte in data]

    def obey(self, byte):
        old = self.version.endswith("4.0")
        if self.streaming:
            if byte == 0 or (byte == 0xFF and not old):
                self.streaming = False
                self._player.join()
        elif byte & 3 in (1, 2):
            self._start([port for port in range(6) if byte >> 2 + port & 1])
        elif byte == 0x07:
            self._terminal.write(f"{self.version}\n".encode())
        elif byte == 0x0B and not old:
            pwm = b"" if self.version.endswith("5.1") else b"\0"
            state = with_crc4(struct.pack("<7HB", *self.counts[0], self.battery, 0) + pwm + b"\0")
            self._terminal.write(state[:-1] + bytes([state[-1] ^ self.state_crc_flip]))
        elif byte & 3 == 3 and byte != 0xFF:
            self.rate_hz = 10 ** (byte >> 6)

    def _start(self, ports):
        slots = self.counts[:, ports] >> np.array([0, 0, 0, 0, 4, 4])[: len(ports)]
        frames = self.spoil(bitalino_frames(slots))
        self.streaming = True
        self._player = self._terminal.play(frames, self.real_time and self.rate_hz, lambda: self.streaming)
