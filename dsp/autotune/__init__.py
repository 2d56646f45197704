"""Proposing settings from a recording."""
