"""Decoders for what boards send over a serial port."""
