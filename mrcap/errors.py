"""Faults that the user can mend. The command line prints them without a traceback and exits with 2."""


class InputError(ValueError):
    """Params, a file or counts are at fault. The message says where, what, and what to do."""


class NoEstimate(InputError):
    """The input is well formed, but cannot support the estimate asked for. The message says why."""
