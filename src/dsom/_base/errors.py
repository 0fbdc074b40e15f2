"""The error for input that the user can mend."""


class InputError(ValueError):
    """Bad data or settings. The message names the cause and the remedy, and needs no traceback."""
