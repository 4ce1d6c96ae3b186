"""The specs that `--example` prints."""

from pathlib import Path

_FOLDER = Path(__file__).parent


def names() -> list[str]:
    """The examples' names, in alphabetical order."""
    return sorted(path.stem for path in _FOLDER.glob("*.yaml"))


def text(name: str) -> str:
    """An example's YAML, with its comments. Raises `KeyError` for a name that `names` does not list."""
    if name not in names():
        raise KeyError(name)
    return (_FOLDER / f"{name}.yaml").read_text(encoding="utf-8")
