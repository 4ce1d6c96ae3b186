"""What a second cut remembers of the measurements that corrected it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Cut:
    """One measurement of an earlier board, from which the design was corrected."""

    name: str  # of the file, or of several, without their folders
    sha256: str  # of the files' bytes, in the order given
    # |S21|, then |S31| and so on, at fixed frequencies; 0 where it was not measured. The same board is known
    # by these even if its measurement was repeated, or saved in another format.
    transmission: tuple[float, ...]
