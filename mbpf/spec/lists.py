"""The types of `bands` and `rejection`, which stand both at the top of a spec and in each channel."""

from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BeforeValidator,
    PlainSerializer,
    PlainValidator,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

from mbpf.spec import bands
from mbpf.spec.bands import Band, Rejection
from mbpf.spec.levels import take_top_levels
from mbpf.spec.rejection import read_rejection, rejection_list, write_rejection


class ReadLines(tuple[Rejection, ...]):
    """The rejection lines of all channels, which are already checked and keep their ports."""


def _unless_read(value: object, read: ValidatorFunctionWrapHandler) -> Any:
    return tuple(value) if isinstance(value, ReadLines) else read(value)


Bands = Annotated[
    tuple[Annotated[Band, PlainValidator(bands.read_band), PlainSerializer(bands.write_band)], ...],
    BeforeValidator(bands.band_list),
    AfterValidator(bands.sort_apart),
]
Rejections = Annotated[
    tuple[Annotated[Rejection, PlainValidator(read_rejection), PlainSerializer(write_rejection)], ...],
    BeforeValidator(rejection_list),
    WrapValidator(_unless_read),
]


def with_levels_read(entries: dict[str, Any]) -> dict[str, Any]:
    """Returns the entries with each of `LEVELS` as a number, and a list's levels inside their bands."""
    try:
        written = bands.band_list(entries["bands"])
    except (KeyError, ValueError):
        return entries  # for the field's own reader to refuse
    common, listed = take_top_levels(entries, len(written))
    if any(listed):
        entries["bands"] = list(map(bands.with_listed_levels, written, listed))
    return entries | common
