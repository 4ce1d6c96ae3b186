"""The `Spec` value: its keys, their defaults, and the rules that join them."""

from functools import partial
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    SerializerFunctionWrapHandler,
    ValidationInfo,
    field_serializer,
    model_serializer,
    model_validator,
)

from layout.text import one_line
from mbpf import families
from mbpf.spec import bands, channels, options
from mbpf.spec.bands import Band
from mbpf.spec.conditions import without_conditions
from mbpf.spec.fault import Fault
from mbpf.spec.kinds import unserved_kind
from mbpf.spec.levels import LEAST, LEVELS, MATCHES, complement
from mbpf.spec.lists import Bands, Rejections, with_levels_read
from mbpf.spec.plus_minus import with_tolerances_apart
from mbpf.spec.process import Process, Tolerances, read_process, read_tolerances
from mbpf.spec.quantities import FARADS, LEVEL, OHMS, PLAIN, Quantity, typed
from mbpf.spec.reference import read_reference
from mbpf.spec.section import MAX_TEXT, Section, Text, as_list, known_keys
from mbpf.spec.substrate import (
    DEFAULT_MATERIAL,
    SHORTCUTS,
    read_substrate,
    seller_of,
    with_shortcut,
    write_substrate,
)
from substrates import Substrate
from substrates.houses import House, houses

DEFAULT_STOPBAND = 40.0

# Fields that the reader fills from other keys, and that a file may not state.
_DERIVED = ("least_loss", "channel_ports", "channel_names")
# Keys that describe a lumped bandpass prototype, which a lowpass and a multiplexer do not have.
_OF_THE_PROTOTYPE = ("zeros", "capacitances", "unloaded_q", "reference")


def _house(info: ValidationInfo) -> House | None:
    """Returns the spec's house; once the substrate has been read, with the limits for its copper."""
    if not (name := info.data.get("fab")):
        return None
    return houses()[name].with_copper(info.data["substrate"].copper if "substrate" in info.data else 0)


def _sheet(info: ValidationInfo) -> Substrate:
    return info.data.get("substrate") or read_substrate(DEFAULT_MATERIAL, 1)  # absent when it is in error


def _process(value: object, info: ValidationInfo) -> dict[str, Any]:
    return read_process(value, _sheet(info), _house(info))


def _substrate(value: object, info: ValidationInfo) -> Substrate:
    passbands = info.data.get("bands", [Band(1, 1)])  # absent when they are themselves in error
    return read_substrate(value, bands.middle(passbands), _house(info))


def _tolerances(value: object, info: ValidationInfo) -> Tolerances:
    return read_tolerances(value, _sheet(info), info.data.get("process") or Process(), _house(info))


def _stopband(value: float | None, info: ValidationInfo) -> float | None:
    needed = info.data.get("response") == "elliptic" and not info.data.get("zeros")
    if value is not None and not needed:
        raise Fault("only an elliptic response without zeros takes a stopband. Remove it, or use rejection.")
    return value or (DEFAULT_STOPBAND if needed else None)


def _up_to(limit: int) -> BeforeValidator:
    return BeforeValidator(partial(as_list, limit=limit))


_Substrate = Annotated[Substrate, PlainValidator(_substrate), PlainSerializer(write_substrate)]
_Zeros = Annotated[
    tuple[Annotated[float, BeforeValidator(options.read_zero)], ...], _up_to(options.MAX_ORDER)
]
_Stopband = Annotated[
    Annotated[float, BeforeValidator(options.read_stopband)] | None, AfterValidator(_stopband)
]
_Reference = Annotated[dict[str, float], BeforeValidator(read_reference)]
_Process = Annotated[Process, BeforeValidator(_process)]
_Size = Annotated[tuple[float, float] | Literal["smallest"], BeforeValidator(options.read_size)]
_Capacitances = Annotated[
    tuple[Annotated[float, Quantity(FARADS, 1e-4, 1e7, "2 pF")], ...], _up_to(bands.MAX_BANDS)
]


class Spec(Section):
    """A filter as asked for, with every default resolved. Lengths are mm, frequencies GHz, levels dB.

    The constructor takes whatever a spec file may hold, and raises pydantic's `ValidationError`.
    """

    name: Text = "filter"
    bands: Bands
    order: Annotated[int | Literal["auto"], BeforeValidator(options.read_order)] = 3
    structure: Annotated[str, BeforeValidator(options.read_structure)] = families.DEFAULT
    response: Annotated[options.ResponseName, BeforeValidator(options.read_response)] = "chebyshev"
    # This and the other `LEVELS` are for bands that have none of their own; if all have, it is the loosest.
    return_loss: float = 20.0
    zeros: _Zeros = ()  # in the prototype's Ω
    stopband: _Stopband = Field(default=None, validate_default=True)
    impedance: Annotated[float, Quantity(OHMS, 1, 1000, "50 ohm")] = 50.0
    fab: Annotated[str | None, BeforeValidator(options.read_fab)] = None  # before the keys that it sets
    substrate: _Substrate = Field(default_factory=dict, validate_default=True)
    process: _Process = Field(default_factory=dict, validate_default=True)
    rejection: Rejections = ()
    reference: _Reference = Field(default_factory=dict)
    max_size: _Size | None = None
    guard: Annotated[float, channels.GUARD] = 0.0
    connector: Annotated[str | None, BeforeValidator(options.read_connector)] = None
    mounting_holes: Annotated[str | None, BeforeValidator(options.read_screw)] = None
    label: Text = ""
    tolerances: Annotated[Tolerances, BeforeValidator(_tolerances)] = Field(
        default_factory=dict, validate_default=True
    )
    capacitances: _Capacitances | None = None  # pF: C0, C1 …
    unloaded_q: Annotated[float, Quantity(PLAIN, 1, 1e9, "200")] | None = None
    insertion_loss: float | None = None
    least_loss: bool = Field(False, exclude=True)  # whether `insertion_loss` was written as `least`
    flatness: float | None = None  # from the least loss in a band to the most
    group_delay: float | None = None  # ns, likewise
    yield_: Annotated[float, PlainValidator(options.read_yield)] | None = Field(None, alias="yield")
    isolation: Annotated[float, LEVEL] | None = None  # between any two outputs, in the bands of both
    # These two are empty without `channels`. A channel without a name has "".
    channel_ports: tuple[int, ...] = Field((), exclude=True)  # read it as `band_ports`
    channel_names: tuple[str, ...] = Field((), exclude=True)  # of ports 1, 2 …

    @property
    def port_count(self) -> int:
        """The number of ports. They are indexed from 0, which is the input or the common port."""
        return 1 + max(len(self.channel_names), 1)

    @property
    def band_ports(self) -> tuple[int, ...]:
        """The index of the output port of each of `bands`."""
        return self.channel_ports or (1,) * len(self.bands)

    @property
    def lowpass(self) -> bool:
        """Whether the lowest band starts at 0 Hz, in a plain lowpass or in a multiplexer."""
        return self.bands[0].low == 0

    @property
    def is_bandpass(self) -> bool:
        """Whether this is a two-port bandpass filter, the only kind that has a lumped prototype."""
        return self.port_count == 2 and not self.lowpass

    @property
    def kind(self) -> str:
        """What the user calls the thing: "bandpass filter", "lowpass filter", "diplexer" and so on."""
        if self.port_count > 2:
            return ("diplexer", "triplexer", "quadplexer")[self.port_count - 3]
        return "lowpass filter" if self.lowpass else "bandpass filter"

    def bands_of(self, port: int) -> tuple[Band, ...]:
        """Returns the bands that pass to the output port of this index."""
        return tuple(band for band, to in zip(self.bands, self.band_ports, strict=True) if to == port)

    def port_name(self, port: int) -> str:
        """Returns the port of this index as the user knows it: "port 2", or "port 2 (GNSS)"."""
        name = ("common", *self.channel_names)[port] if self.channel_names else ""
        return f"port {port + 1} ({name})" if name else f"port {port + 1}"

    @property
    def house(self) -> House | None:
        """Who makes the board, if `fab` says, with the limits for this board's copper."""
        return houses()[self.fab].with_copper(self.substrate.copper) if self.fab else None

    @property
    def size_limit(self) -> tuple[float, float] | None:
        """`max_size` where it is a width and a height; None for no limit, and for `smallest`."""
        return None if self.max_size == "smallest" else self.max_size

    def levels(self, key: str) -> tuple[float | None, ...]:
        """What each band is held to under one of the keys of `LEVELS`; None for no limit."""
        return tuple(bands.own_levels(band).get(key, getattr(self, key)) for band in self.bands)

    def with_level(self, key: str, value: float, band: int | None = None) -> Self:
        """With another level for one band, by its index, or else for all that have none of their own."""
        if band is None:
            return self.model_copy(update={key: value})
        changed = list(self.bands)
        changed[band] = bands.with_levels(changed[band], {**bands.own_levels(changed[band]), key: value})
        spec = self.model_copy(update={"bands": tuple(changed)})
        return spec.model_copy(update={key: spec.loosest_own(key) or getattr(self, key)})

    def loosest_own(self, key: str) -> float | None:
        """Of the bands' own levels; None unless every band has one."""
        own = [bands.own_levels(band).get(key) for band in self.bands]
        return None if None in own else LEVELS[key].loosest(own)

    @classmethod
    def key_names(cls) -> list[str]:
        return [*(key for key in super().key_names() if key not in _DERIVED), "channels"]

    @classmethod
    def entries(cls, data: object) -> dict[str, Any]:
        entries = with_tolerances_apart(known_keys(data, sorted([*cls.key_names(), *MATCHES, *SHORTCUTS])))
        entries = without_conditions(entries)
        for key in SHORTCUTS:
            if key in entries:
                entries["substrate"] = with_shortcut(entries.get("substrate", {}), key, entries.pop(key))
        if seller := seller_of(entries.get("substrate")):
            entries.setdefault("fab", seller)
        if isinstance(name := entries.get("name"), str) and not one_line(name[:MAX_TEXT]):
            del entries["name"]
        if typed(entries.get("insertion_loss")) in LEAST:
            entries["least_loss"] = bool(entries.pop("insertion_loss"))
        if "channels" in entries:
            return channels.with_channels_read(entries)
        if "bands" not in entries and (refusal := unserved_kind(*str(entries.get("name")).split())):
            raise Fault(refusal)
        return with_levels_read(entries)

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in LEVELS.keys() - self.model_fields_set:
            self.__dict__[key] = self.loosest_own(key) or getattr(self, key)
        bands.check_guard(self.bands, self.guard)
        if self.port_count == 2:
            self._check_two_port()
        if not self.is_bandpass:
            self._check_without_prototype()
            for key in {"structure", "order"} - self.model_fields_set:
                self.__dict__[key] = "auto"
        elif self.order == "auto" and not self.rejection:
            fix = "Add one, like rejection: [{from: 3 GHz, to: 4 GHz, at_least: 30 dB}], or give a number."
            raise Fault(f"auto needs a rejection line to choose by. {fix}", "order")
        if self.zeros and self.response not in ("chebyshev", "elliptic"):
            raise Fault(f"a {self.response} response has none. Remove them, or use elliptic.", "zeros")
        if self.order != "auto" and len(self.zeros) > self.order:
            cause = f"{len(self.zeros)} zeros are too many for order {self.order}."
            raise Fault(f"{cause} Remove some, or raise the order.", "zeros")
        if self.stopband is not None and self.stopband <= (ripple := complement(self.return_loss)):
            raise Fault(f"this is within the passband's ripple of {ripple:.3g} dB. Raise it.", "stopband")
        if self.capacitances is not None and len(self.capacitances) != len(self.bands):
            cause = f"found {len(self.capacitances)}, but each band takes one (C0, C1 …)."
            raise Fault(f"{cause} Give {len(self.bands)}.", "capacitances")
        return self

    def _check_two_port(self) -> None:
        bands.check_one_band_from_dc(self.bands, self.rejection)
        bands.check_lines_clear(self.bands, self.guard, self.rejection)
        if self.isolation is not None:
            fix = f"Use rejection for what a filter must stop, or list the outputs, like {channels.EXAMPLE}."
            raise Fault(f"isolation is between the outputs of a multiplexer. {fix}", "isolation")
        if self.lowpass and not self.rejection:
            edge = self.bands[0].high
            fix = f"Add one, like rejection: [30 dB at {2 * edge:.4g}-{3 * edge:.4g} GHz]."
            raise Fault(
                f"a band from 0 Hz is a lowpass, which needs a rejection line above it. {fix}", "bands"
            )

    def _check_without_prototype(self) -> None:
        cause = f"a {self.kind} is tuned to its mask, and has no lumped prototype"
        if self.response != "chebyshev":
            fix = "Remove response, and state what you need with rejection, flatness or group_delay."
            raise Fault(f"{cause} to make {self.response}. {fix}", "response")
        for key in _OF_THE_PROTOTYPE:
            if getattr(self, key):
                fix = "Write a rejection line where you need a notch." if key == "zeros" else "Remove it."
                raise Fault(f"{cause} for this key to describe. {fix}", key)

    @model_serializer(mode="wrap")
    def _write(self, write_fields: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
        return self._with_channels(write_fields(self))

    def _with_channels(self, keys: dict[str, Any]) -> dict[str, Any]:
        """Returns the keys as a file has them: with `channels` for a multiplexer, else no `isolation`."""
        if self.port_count == 2:
            return {key: value for key, value in keys.items() if key != "isolation" or value is not None}
        written = channels.write_channels(self.channel_names, self.bands, self.band_ports, self.rejection)
        return dict(
            ("channels", written) if key == "bands" else (key, value)
            for key, value in keys.items()
            if key != "rejection"
        )

    @field_serializer("insertion_loss")
    def _write_loss(self, value: float | None) -> float | str | None:
        return LEAST[0] if self.least_loss and value in (None, self.loosest_own("insertion_loss")) else value

    def as_keys(self) -> dict[str, Any]:
        """The fields, unconverted, for the reader to check again. Levels that were never stated stay so."""
        keys = {key: value for key, value in self if key not in LEVELS or key in self.model_fields_set}
        keys = self._with_channels({key: value for key, value in keys.items() if key not in _DERIVED})
        return keys | ({"insertion_loss": self._write_loss(self.insertion_loss)} if self.least_loss else {})

    def to_mapping(self) -> dict[str, Any]:
        """Every value, in JSON's types. `read_spec` makes an equal spec of it, without the data files."""
        return self.model_dump(mode="json", by_alias=True, warnings=False)
