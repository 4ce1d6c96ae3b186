"""The errors that a user can cause. Each carries one finished message; the command exits 2 on any of them."""


class MbpfError(Exception):
    """Bad input, or a request that cannot be served."""


class SpecError(MbpfError):
    """A spec, saved design or measurement that cannot be used as written."""


class BoardError(MbpfError):
    """No board that can be made, or solved, fits the spec."""
