"""Connects to a serial board, finding whichever of baud rate, protocol and sample rate was not given."""

import itertools
import re
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

from myofit.devices.ports import open_port, set_baud
from myofit.devices.protocols.decoder import Decoder
from myofit.devices.protocols.table import PROTOCOLS
from myofit.devices.sample_rate import MEASURE_S, choose_rate, measure_rate
from myofit.devices.serial_connection import SerialConnection, columns_of, hang_up, receive
from myofit.devices.source import SourceSpec
from myofit.dsp.arrays import Floats
from myofit.dsp.errors import MyofitError

PATIENCE_S = 12.0
_BOOT_S = 2.0  # opening the port resets an Arduino
_LISTEN_S = 0.5
_ANSWER_S = 0.7
_EVIDENCE_BYTES = 4096
_WORDS = re.compile(rb"[ -~\t\r\n]{3,}\n")  # such as a boot message, which shows that the speed is right


def connect_serial(spec: SourceSpec, cancelled: threading.Event) -> SerialConnection:
    if spec.protocol and spec.protocol not in PROTOCOLS:
        raise MyofitError(f"There is no protocol called {spec.protocol}. Choose from {', '.join(PROTOCOLS)}.")
    probe = _Probe(spec, cancelled)
    try:
        return probe.connect()
    except BaseException as error:
        probe.abandon()
        if isinstance(error, OSError):
            raise MyofitError(
                f"The link on {spec.port} broke while connecting. Check the cable and try again."
            ) from error
        raise


class _Probe:
    """Every decoder in question hears every byte, so that no sample is spent on recognising."""

    def __init__(self, spec: SourceSpec, cancelled: threading.Event) -> None:
        self._spec, self._cancelled = spec, cancelled
        names = [spec.protocol] if spec.protocol else list(PROTOCOLS)
        self._decoders = {name: PROTOCOLS[name](spec) for name in names}
        self._found = ""
        self._rows: list[Floats] = []
        self._arrivals: list[tuple[float, int]] = []
        self._evidence = b""
        self._bauds = self._bauds_of([PROTOCOLS[spec.protocol or "text"], *self._decoders.values()])
        self._baud = self._bauds[0]
        try:
            self._port = open_port(spec.port, self._baud)
        except MyofitError:
            if len(self._bauds) == 1:
                raise
            self._baud = self._bauds[1]  # some adapters cannot make an unusual speed
            self._port = open_port(spec.port, self._baud)

    def connect(self) -> SerialConnection:
        self._recognise()
        decoder = self._decoders[self._found]
        columns = columns_of(decoder.channels, self._spec.channels)
        with suppress(OSError):  # what came before the link broke is still worth having
            if decoder.query_while_streaming and not decoder.answered:
                self._port.write(decoder.query)
                self._listen(_LISTEN_S, lambda: decoder.answered)
            if not self._spec.rate_hz and len(decoder.rates_hz) != 1:
                self._listen(MEASURE_S, lambda: False)
        rate_hz, notes = self._rate(decoder)
        spec = replace(self._spec, baud=self._baud, protocol=self._found, rate_hz=rate_hz)
        connection = SerialConnection(self._port, decoder, spec, columns, self._rows)
        connection.notes = notes
        return connection

    def abandon(self) -> None:
        hang_up(self._port, self._decoders[self._found].stop if self._found else b"")

    def _bauds_of(self, decoders: Iterable[Decoder | type[Decoder]]) -> list[int]:
        """Every protocol's likeliest speed, then every one's second, and so on."""
        if self._spec.baud:
            return [self._spec.baud]
        ranks = itertools.zip_longest(*(decoder.bauds for decoder in decoders))
        return list(dict.fromkeys(baud for rank in ranks for baud in rank if baud))

    def _recognise(self) -> None:
        """Bytes that make no sense call for another speed; silence calls for another board's greeting."""
        began = time.perf_counter()
        bauds = itertools.cycle(self._bauds[1:] + self._bauds[:1])
        greetings = itertools.cycle(
            (decoder, baud)
            for decoder in self._decoders.values()
            if decoder.start
            for baud in self._bauds_of([decoder])
        )
        while (elapsed := time.perf_counter() - began) < PATIENCE_S:
            heard = self._listen(_LISTEN_S, lambda: bool(self._found))
            if self._found:
                return
            may_greet = self._spec.protocol or elapsed + _LISTEN_S > _BOOT_S
            if request := b"".join(decoder.request() for decoder in self._decoders.values()):
                self._port.write(request)
            elif heard and not _WORDS.fullmatch(heard):
                self._switch(next(bauds))
            elif not heard and may_greet and (greeting := next(greetings, None)):
                self._greet(*greeting)
        raise MyofitError(self._failure())

    def _greet(self, decoder: Decoder, baud: int) -> None:
        if not self._switch(baud):
            return
        self._port.write(decoder.query)
        self._listen(_ANSWER_S, lambda: decoder.answered or bool(self._found))
        if not self._found:
            self._port.write(decoder.start)

    def _switch(self, baud: int) -> bool:
        if switched := set_baud(self._port, baud):
            self._baud = baud
        return switched

    def _listen(self, seconds: float, enough: Callable[[], bool]) -> bytes:
        """Feed the decoders for a while, and give the last bytes that came."""
        heard = b""
        deadline = time.perf_counter() + seconds
        while not enough() and time.perf_counter() < deadline:
            if self._cancelled.is_set():
                raise MyofitError("Connecting was cancelled.")
            if data := receive(self._port):
                heard = (heard + data)[-_EVIDENCE_BYTES:]
                self._feed(data)
        return heard

    def _feed(self, data: bytes) -> None:
        now = time.perf_counter()
        self._evidence = (self._evidence + data)[-_EVIDENCE_BYTES:]
        for name in [self._found] if self._found else self._decoders:
            rows = self._decoders[name].feed(data)
            if self._decoders[name].channels:
                self._found = name
                if len(rows):
                    self._rows.append(rows)
                    self._arrivals.append((now, len(rows)))
                return

    def _rate(self, decoder: Decoder) -> tuple[float, tuple[str, ...]]:
        if self._spec.rate_hz:
            return self._spec.rate_hz, ()
        if len(decoder.rates_hz) == 1:
            return decoder.rates_hz[0], ()
        measured_hz = measure_rate(self._arrivals)
        rate_hz = choose_rate(measured_hz, decoder.rates_hz) if decoder.rates_hz else measured_hz
        if not rate_hz:
            raise MyofitError(
                f"The samples on {self._spec.port} come too unevenly to measure their rate. "
                "State the sample rate (--rate HZ)."
            )
        return rate_hz, (f"The device does not state its sample rate; it is taken to be {rate_hz:g} Hz.",)

    def _failure(self) -> str:
        port = self._spec.port
        bitalino = "" if self._spec.protocol else " A BITalino is a source of its own (--source bitalino)."
        if not self._evidence:
            return (
                f"No data came from {port} in {PATIENCE_S:g} s. "
                f"Check that this is the right port, and that the board is switched on and sending.{bitalino}"
            )
        for name, protocol in PROTOCOLS.items():
            other = protocol(replace(self._spec, channels=()))
            other.feed(self._evidence)
            if other.channels and name not in self._decoders:
                return (
                    f"The data on {port} look like {name}, not {self._spec.protocol}. Choose that protocol."
                )
            if other.channels:
                columns_of(other.channels, self._spec.channels)
        speed = f"at {self._spec.baud} baud" if self._spec.baud else "at any usual baud rate"
        return (
            f"The data on {port} make no sense as {self._spec.protocol or 'any known protocol'} {speed}. "
            "Check the baud rate and the protocol; text needs the same number of values on every line."
            + bitalino
        )
