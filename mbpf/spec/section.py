"""The base of every group of keys in a spec, and the checks that its lists and words share."""

from collections.abc import Collection, Mapping, Sequence
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, PlainValidator, model_validator

from layout.text import one_line
from mbpf.spec.fault import Fault
from mbpf.spec.kinds import advice_on_kind
from mbpf.spec.text import is_comment, key_id, shown, suggest

MAX_TEXT = 200

_NEAR_REJECTION = ("s21", "atleast", "loss")  # at the top of a spec, these could mean either of two keys


class Section(BaseModel):
    """A frozen group of keys, in any case. An empty key takes its default."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _read_keys(cls, data: object) -> dict[str, Any]:
        return cls.entries(data)

    @classmethod
    def entries(cls, data: object) -> dict[str, Any]:
        """The values for the fields."""
        return known_keys(data, cls.key_names())

    @classmethod
    def key_names(cls) -> list[str]:
        """The keys as a file has them: `yield` for the field `yield_`."""
        return [field.alias or name for name, field in cls.model_fields.items()]


def known_keys(data: object, keys: Collection[str]) -> dict[str, Any]:
    """The entries that have a value, under their proper keys. Raises `Fault` at any other key."""
    if isinstance(data, Section):
        data = data.model_dump(warnings=False)
    if not isinstance(data, Mapping):
        example = f"{next(iter(keys))}: …"
        raise Fault(f"expected keys, but found {shown(data)}. Write {example}, with a space after the colon.")
    proper = {key_id(key): key for key in keys}
    entries: dict[str, Any] = {}
    for written, value in data.items():
        if is_comment(written):
            continue
        word = written if isinstance(written, str) else shown(written)
        key = proper.get(key_id(word))
        if key is None:
            fix = "Put a space after the colon." if ":" in word else suggest(word, keys)
            if "rejection" in keys and key_id(word) in _NEAR_REJECTION:
                fix = "Use insertion_loss for the passbands, and rejection outside them."
            if "rejection" in keys:
                fix = advice_on_kind(word, value) or fix
            raise Fault(f"unknown key here. {fix}", word)
        if key in entries:
            raise Fault("this key is repeated. Keep one of the two.", key)
        entries[key] = value
    return {key: value for key, value in entries.items() if value is not None}


def as_list(value: Any, limit: int) -> list[Any]:
    """The items of a list, tuple or array, up to a limit; anything else is a list of one."""
    items = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(items, str | bytes) or not isinstance(items, Sequence):
        return [items]
    if len(items) > limit:
        raise Fault(f"{len(items)} entries are more than the limit of {limit}. Remove some.")
    return list(items)


def _read_text(value: object) -> str:
    if not isinstance(value, str):
        raise Fault(f"expected text, but found {shown(value)}. Put it in quotes.")
    if len(value) > MAX_TEXT:
        raise Fault(f"{len(value)} characters are more than the limit of {MAX_TEXT}. Shorten it.")
    return one_line(value)


Text = Annotated[str, PlainValidator(_read_text)]
