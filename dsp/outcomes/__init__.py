"""Outcome tests, timed by samples."""
