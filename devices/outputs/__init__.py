"""Real hands."""
