"""The one kind of error that a user is meant to read."""


class MyofitError(Exception):
    """Something the user can put right. The message names the cause, then the remedy."""
