"""The fitting report. Only `contents` is free of Qt."""
