"""Answers about a stretch of signal: spectra, separability, fatigue and frequencies."""
