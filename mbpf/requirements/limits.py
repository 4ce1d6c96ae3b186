"""A limit: a quantity between two ports, a range of frequency, a bound, and who asked for it."""

from dataclasses import KW_ONLY, dataclass

from mbpf.requirements.measures import ATTENUATION, Measure


@dataclass(frozen=True)
class Limit:
    """From `low` to `high` GHz, `measure` must hold `bound`."""

    low: float
    high: float
    bound: float
    _: KW_ONLY
    measure: Measure = ATTENUATION
    ports: tuple[int, int] = (1, 0)  # to and from, counted from 0, so that this is S21
    band: int | None = None  # the index of the passband that it lies in
    implied: bool = False
    allowance: float = 0.0  # by which the bound may be passed

    def spare(self, value: float) -> float:
        """Return by how much a value holds the bound, in the measure's own unit; below 0 for a miss."""
        return (value - self.bound if self.measure.at_least else self.bound - value) + self.allowance


@dataclass(frozen=True)
class Stop(Limit):
    """A limit on attenuation: a rejection line, or one point at the prototype's `omega`."""

    omega: float | None = None
    # The key of the spec that asks for it, if that is not `rejection`: zeros, stopband, channels or
    # isolation.
    key: str | None = None

    @property
    def subject(self) -> str:
        """What the limit is called in a sentence."""
        to, driven = self.ports
        if self.key == "isolation":
            return f"isolation between ports {driven + 1} and {to + 1}"
        if self.key in ("zeros", "stopband"):
            return "the zero" if self.key == "zeros" else "the stopband"
        return "the skirt" if self.implied else "rejection"

    @property
    def at_least(self) -> float:
        return self.bound

    def __str__(self) -> str:
        if self.omega is not None:
            return f"{self.low:.3f} GHz (Ω = {self.omega:+g})"
        low = round(self.low, 5)  # a line from 0 starts at 1 kHz
        return f"{self.low:g} GHz" if self.low == self.high else f"{low:g}-{self.high:g} GHz"
