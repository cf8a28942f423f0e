"""What can go wrong, in words that can be shown to a user as they stand."""


class InputError(ValueError):
    """Data or an argument that cannot be used. The message names place and cause."""


class SolverError(RuntimeError):
    """A method failed on valid input."""
