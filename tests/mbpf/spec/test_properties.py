import json

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from mbpf import examples
from mbpf.errors import SpecError
from mbpf.spec import Process, Spec, read_spec
from substrates import materials

SEEDED = settings(derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))


def with_unit(low: float, high: float, unit: str) -> st.SearchStrategy[str]:
    return st.floats(low, high).map(lambda number: f"{number!r} {unit}")


@st.composite
def bands(draw) -> list[list[str]]:
    edges = [draw(st.floats(0.01, 200))]
    for _ in range(2 * draw(st.integers(1, 8)) - 1):
        edges.append(edges[-1] * draw(st.floats(1.001, 1.1)))
    return [[f"{low!r} GHz", f"{high!r} GHz"] for low, high in zip(edges[::2], edges[1::2], strict=True)]


def some(required=None, /, **optional) -> st.SearchStrategy[dict]:
    return st.fixed_dictionaries(required or {}, optional=optional)


VALID = some(
    {"bands": bands()},
    name=st.text(max_size=30),
    label=st.text(max_size=30),
    order=st.integers(2, 15),
    ripple=st.floats(1e-6, 6),
    zeros=st.lists(st.floats(1.01, 50), max_size=2),
    response=st.sampled_from(["chebyshev", "elliptic"]),
    substrate=some(
        name=st.sampled_from([material.name for material in materials()]),
        height=with_unit(1, 900, "mil"),
        copper=with_unit(0, 20, "oz"),
    )
    | some({"er": st.floats(1, 200), "height": st.floats(0.01, 7)}, er_frequency=with_unit(1, 900, "GHz")),
    process=some(max_width=with_unit(1, 100, "mm"), etch=with_unit(-40, 40, "um")),
    rejection=st.lists(
        some({"from": st.just(0), "to": with_unit(1, 9, "MHz"), "at_least": st.floats(1, 99)})
    ),
    tolerances=some(er=with_unit(0, 40, "%"), height=with_unit(0, 40, "%"), etch=with_unit(0, 1, "mm")),
    guard=with_unit(0, 4, "kHz"),
    max_size=st.tuples(st.floats(1, 500), with_unit(1, 10, "in")),
)
WORDS = st.sampled_from(
    [*Spec.model_fields, *Process.model_fields, "ripple", "er", "height", "from", "to", "center", "bandwidth"]
)
JUNK = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text() | st.binary() | with_unit(0, 9, "%"),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS | st.integers(), inner, max_size=3),
    max_leaves=6,
)


def assert_read_or_refused(source) -> None:
    try:
        spec = read_spec(source)
    except SpecError as error:
        assert str(error).isprintable() and len(str(error)) < 600
    else:
        assert read_spec(spec.to_mapping()) == spec


@SEEDED
@given(VALID)
def test_a_valid_spec_survives_a_json_file_bit_for_bit(tmp_path, mapping):
    spec = read_spec(mapping)
    (tmp_path / "spec.json").write_text(json.dumps(spec.to_mapping(), allow_nan=False))
    assert read_spec(tmp_path / "spec.json") == read_spec(spec) == spec


@SEEDED
@given(st.dictionaries(WORDS, JUNK, max_size=2))
def test_any_mapping_is_read_or_refused(changes):
    assert_read_or_refused({"bands": [[2, 2.1]]} | changes)


@SEEDED
@given(st.sampled_from(examples.names()), st.data())
def test_any_damaged_file_is_read_or_refused(tmp_path, name, data):
    lines = examples.text(name).splitlines()
    content = "\n".join(line.split("#")[0].rstrip() for line in lines if line[:1] != "#").encode()
    damage = st.binary(max_size=3) | st.text("[]{},:-?&*!|>'\"%#\\\n\t .019e", max_size=5).map(str.encode)
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(content)))
        content = content[:at] + data.draw(damage) + content[at + data.draw(st.integers(0, 4)) :]
    (tmp_path / "spec.yaml").write_bytes(content)
    assert_read_or_refused(tmp_path / "spec.yaml")
