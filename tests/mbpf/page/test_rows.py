"""However the rows are written, one edit changes one value and leaves every name and comment in place."""

import json
import random
import re
from dataclasses import replace

import pytest

from mbpf.page.changes import Changes, changed
from mbpf.page.checking import checked
from mbpf.page.opening import upload
from mbpf.spec import read_spec

NAMES = ("high", "5G", "Wi-Fi", "low", "L1")  # the first and the fourth are also words for a band's edges

# Each is the lines of one list item. A comment is added to every line.
BANDS = (
    "{low}-{high} MHz",
    "{low} MHz to {high} MHz",
    "{centre} ± {half} MHz",
    "[{low} MHz, {high} MHz]",
    "- {low} MHz\n- {high} MHz",
    "{{from: {low} MHz, to: {high} MHz}}",
    "start: {low} MHz\nstop: {high} MHz",
    "{{center: {centre} MHz, bandwidth: {width} MHz}}",
    "centre: {centre} MHz\nbw: {width} MHz",
)
NAMED_BANDS = (
    "Band {name} {low}-{high} MHz",
    "{low}-{high} MHz ({name})",
    "{name}: {low}-{high} MHz",
    "{name}: {{center: {centre} MHz, bandwidth: {width} MHz}}",
    "{name}:\n  from: {low} MHz\n  to: {high} MHz",
    "name: {name}\nrange: {low}-{high} MHz",
    "name: {name}\ncenter: {centre} MHz\nbandwidth: {width} MHz",
)
LINES = (
    "{level} dB at {low}-{high} MHz",
    "> {level} dB @ {low} MHz",
    "{level} dB @ {low} & {high} MHz",
    "{level} dB min between {low} and {high} MHz",
    "{low}-{high} MHz: {level} dB",
    "{{from: {low} MHz, to: {high} MHz, at_least: {level} dB}}",
    "{{at: {low} MHz, attenuation: {level}}}",
    "name: {name}\nfrom: {low} MHz\nto: {high} MHz\nat_least: {level} dB",
    "{name}: {level} dB at {low} MHz",
    "{name}:\n  range: {low}-{high} MHz\n  at_least: {level} dB",
)


def spec(text):
    return read_spec(upload("spec.yaml", text))


def indented(lines, by):
    return lines.replace("\n", "\n" + " " * by)


def filled(form, low, number):
    name = NAMES[number % len(NAMES)]
    sizes = {"high": low + 100, "centre": low + 50, "half": 50, "width": 100}
    return form.format(low=low, level=21 + number, name=name, **sizes)


def written_rows(rng, key, lows, turn=None):
    """Returns `key` and its rows in a random way of writing, or in the form whose `turn` it is."""
    forms = (*BANDS, *NAMED_BANDS) if key == "bands" else LINES
    style = rng.choice(["list", "list", "level list", "flow", "line", "keys", "bare"])
    if turn is not None:
        forms, style = [forms[turn % len(forms)]], "list"

    def some(allowed):
        return [filled(rng.choice(allowed), low, low // 1000) for low in lows]

    if style == "flow":
        items = some([form for form in forms if not re.search(r"\n|^[^{]*: |^{\w.*: |^>", form)])
        return f"{key}: [\n  " + ",\n  ".join(items) + "\n  ]"
    if style == "line":
        return f"{key}: " + "; ".join(some([*BANDS[:2], NAMED_BANDS[1]] if key == "bands" else LINES[:3]))
    if style == "keys":
        keyed = NAMED_BANDS[2:5] if key == "bands" else (LINES[4], "{low} & {high} MHz: {level} dB")
        return f"{key}:\n  " + indented("\n".join(some(keyed)), 2)
    if style == "bare" and len(lows) == 1:
        return f"{key}:\n  " + indented(some(forms)[0].removeprefix("> "), 2)
    dash = "\n- " if style == "level list" else "\n  - "
    return f"{key}:" + "".join(dash + indented(item, len(dash) - 1) for item in some(forms))


def written_levels(rng, count):
    levels = [f"{11 + number} dB" for number in range(count)]
    ratios = [f"1.{5 + number}" for number in range(count)]
    return rng.choice(
        [
            "return_loss: 12 dB",
            f"return_loss: [{', '.join(levels)}]",
            f"return_loss: {', '.join(levels)}",
            "return_loss:" + "".join(f"\n  - {level}" for level in levels),
            f"vswr: [{', '.join(ratios)}]",
            f"insertion_loss: [{', '.join(levels)}]",
        ]
    )


def written_spec(rng, turn=None):
    """Returns a filter or a multiplexer with a numbered comment on each line."""
    bands = [1000 * number for number in range(1, rng.randint(1, 3) + 1)]
    lines = [low + 500 for low in bands[: rng.randint(1, 3)]]
    if len(bands) > 1 and rng.random() < 0.35:
        parts = ["channels:"]
        for own, stops in ((bands[:1], lines[:1]), (bands[1:], lines[1:])):
            keys = [written_rows(rng, "bands", own, turn), written_levels(rng, len(own))]
            keys += [written_rows(rng, "rejection", stops, turn)] if stops else []
            parts.append("  - " + indented("\n".join(keys), 4))
    else:
        parts = [written_rows(rng, "bands", bands, turn), written_levels(rng, len(bands))]
        parts.append(written_rows(rng, "rejection", lines, turn))
    return "".join(f"{line}  # c{at}.\n" for at, line in enumerate("\n".join(parts).split("\n")))


def mask(text):
    """Returns the bands with their ports and levels, and the lines, as the spec's own reader finds them."""
    read = spec(text)
    levels = zip(read.levels("return_loss"), read.levels("insertion_loss"), strict=True)
    bands = [
        {
            "from": band.low,
            "to": band.high,
            "port": port,
            "return_loss": round(match, 2),
            "insertion_loss": loss,
        }
        for band, port, (match, loss) in zip(read.bands, read.band_ports, levels, strict=True)
    ]
    lines = [
        {"from": line.low, "to": line.high, "at_least": line.at_least, "port": line.port}
        for line in read.rejection
    ]
    return {"bands": bands, "rejection": lines}


def commented(text):
    """Returns what stands before each comment on its line."""
    return {found[2]: found[1].strip() for found in re.finditer(r"(?m)^(.*?)# (c\d+\.)", text)}


def comments(text):
    return sorted(re.findall("# (c[0-9]+)", text))


def names(text):
    return sorted(re.findall(r"(?<![\w-])(?:" + "|".join(NAMES) + r")(?![\w-])", text))


def words(line):
    """Returns a line without the dashes and brackets that make a list of it."""
    return re.sub(r"^(- )+|[][{},]", "", line).strip()


@pytest.mark.parametrize("seed", range(36))
def test_one_edit_changes_one_value_and_leaves_every_name_and_comment_in_place(seed):
    rng = random.Random(seed)
    text = written_spec(rng, seed if seed < len(BANDS + NAMED_BANDS) else None)
    for key in ("bands", "rejection"):
        wanted = mask(text)
        index = rng.randrange(len(wanted[key]))
        row = wanted[key][index]
        cell = rng.choice(
            ["from", "to", *(["return_loss", "insertion_loss"] if key == "bands" else ["at_least"])]
        )
        row[cell] = {"from": round(row["from"] - 0.013, 6), "to": round(row["to"] + 0.013, 6)}.get(cell, 17)
        after = changed(
            text, (key, index), {cell: f"{row[cell]} {'GHz' if cell in ('from', 'to') else 'dB'}"}
        )
        assert mask(after) == wanted, after
        assert names(after) == names(text), after
        before, now = commented(text), commented(after)
        assert list(now) == list(before) and all(now.values()), after
        assert sum(words(now[comment]) != words(before[comment]) for comment in before) <= 2, after


@pytest.mark.parametrize("seed", range(120, 132))
def test_a_row_comes_and_goes_and_the_others_keep_their_levels_names_and_comments(seed):
    rng = random.Random(seed)
    text = written_spec(rng)
    key, before = rng.choice(["bands", "rejection"]), mask(text)
    added = changed(text, (key, "new-1"), {})
    others = [row for row in mask(added)[key] if row["from"] <= max(old["from"] for old in before[key])]
    assert mask(added) | {key: others} == before != mask(added), added
    assert (names(added), list(commented(added))) == (names(text), list(commented(text))), added
    assert all(commented(added).values()), added

    rows = Changes(added).fields()[key]
    gone = rng.choice([row for row in rows if key == "rejection" or row["port"] == rows[-1]["port"]])
    wanted = mask(added)
    wanted[key] = [row for row in wanted[key] if row["from"] != gone["numbers"][0]]
    after = changed(added, (key, gone["id"]), None)
    assert mask(after) == wanted, after
    assert all(commented(after).values()), after


@pytest.mark.parametrize("seed", range(180, 188))
def test_a_band_moves_to_any_port_with_its_own_levels_and_its_name(seed):
    rng = random.Random(seed)
    text = changed(written_spec(rng), ("bands", "new-1"), {})
    rows = Changes(text).fields()["bands"]
    index = rng.randrange(len(rows))
    row = rows[index]
    port = rng.choice([port for port in row["ports"] if port != row["port"]])
    after = changed(text, ("bands", row["id"]), {"port": str(port)})
    before, now = mask(text)["bands"], mask(after)["bands"]
    ports = [port if other is row else other["port"] for other in rows]
    assert [band["port"] for band in now] == [sorted(set(ports)).index(port) + 1 for port in ports], after
    for old, new, other in zip(before, now, rows, strict=True):
        kept = [
            "from",
            "to",
            *(level for level in other["levels"] if other["levels"][level] or other is not row),
        ]
        assert [new.get(key) for key in kept] == [old.get(key) for key in kept], after
    if len(set(ports)) >= len({other["port"] for other in rows}):
        assert (names(after), comments(after)) == (names(text), comments(text)), after


TWO = "bands: [2-2.2 GHz, 3-3.2 GHz]\n"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (TWO + "return_loss: [18 dB, 15 dB]", TWO + "return_loss: [18 dB, 14 dB]"),
        (TWO + "return_loss: 18 dB, 12 dB", TWO + "return_loss: 18 dB, 14 dB"),
        (TWO + "vswr: [1.2, 2]", TWO + "vswr: [1.2, 1.4985]"),
        (TWO + "return_loss: 10 dB\nvswr: 1.1", TWO + "return_loss: 14 dB\nvswr: 1.4985"),
        (TWO + "order: 2", TWO + "order: 2\nreturn_loss: 14 dB"),
        (
            "bands: [2-2.2, {from: 3, to: 3.2, vswr: 2}]\nreturn_loss: 18",
            "bands: [2-2.2, {from: 3, to: 3.2, return_loss: 14 dB}]\nreturn_loss: 18",
        ),
        (
            "channels:\n- 2-2.2\n- {bands: [3-3.2], RL: 9}\nreturn_loss: 18",
            "channels:\n- 2-2.2\n- {bands: [3-3.2], RL: 14 dB}\nreturn_loss: 18",
        ),
        ("channels: [2-2.2, 3-3.2]\nRL: [9, 10]", "channels: [2-2.2, 3-3.2]\nRL: [9, 14 dB]"),
    ],
)
def test_a_dragged_bar_changes_the_statement_that_holds_in_its_band(before, after):
    assert changed(before, ("bands", 1), {"match": "14 dB"}) == after + "\n"
    assert spec(after).levels("return_loss")[1] == pytest.approx(14, abs=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "channels: 2-2.2 GHz, 3-3.2 GHz",
        "channels: [2-2.2 GHz, [3 GHz, 3.2 GHz]]",
        "channels:\n  low: 2-2.2 GHz\n  high: {center: 3.1, bandwidth: 0.2}",
        "channels:\n  - low: {bands: 2-2.2 GHz}\n  - from: 3\n    to: 3.2\n    name: high",
        "channels:\n  - {bands: 2-2.2 GHz, port: 2}\n  - high:\n      bands: [3, 3.2]\n      port: 3",
        json.dumps({"channels": [{"bands": [[2, 2.2]]}, {"bands": [[3, 3.2]]}]}, indent=2),
    ],
)
def test_channels_in_any_form_take_each_kind_of_edit(text):
    changes = Changes(text)
    first, second = (("bands", row["id"]) for row in changes.fields()["bands"])
    changes.apply(("bands", "new-1"), {"from": "5", "to": "5.5", "port": "4"})
    changes.apply(second, {"to": "3.3 GHz", "flatness": "1 dB"})
    changes.apply(("rejection", "new-2"), {"from": "2", "to": "2.2", "at_least": "30", "port": "3"})
    read = spec(changes.text)
    assert (read.band_ports, read.bands[1].high, read.levels("flatness")) == ((1, 2, 3), 3.3, (None, 1, None))
    assert [(line.low, line.port) for line in read.rejection] == [(2, 2)]
    assert names(changes.text) == names(text)
    changes.apply(first, None)
    changes.apply(("bands", "new-1"), None)
    alone = spec(changes.text)
    assert (alone.port_count, alone.bands, alone.rejection) == (
        2,
        read.bands[1:2],
        (replace(read.rejection[0], port=1),),
    )
    assert "high" in changes.text or "high" not in text


@pytest.mark.parametrize(
    ("text", "path", "value", "said"),
    [
        (TWO, ("substrate", "name"), "FR-4", "The height went from 0.508 mm to 1.6 mm"),
        (TWO + "vswr: 1.2\nreturn_loss: 9", ("return_loss",), "15", "vswr: 1.2, which is stricter.* 20.8 dB"),
        (TWO, ("bands", '[2, "5", "6", 1]'), None, "One change was left out"),
        (
            "channels: [2-2.2, {bands: 3-3.2, rejection: 30 dB at 2 GHz}]",
            ("bands", 1),
            {"port": "2"},
            "removed with its rejection line. This is now a filter with one output.",
        ),
        (
            TWO
            + "substrate: {name: RO4003C, er: 3.6, height: 0.5123, source: fitted}\nprocess: {etch: 0.012}",
            ("substrate", "name"),
            "RO4350B",
            "The height of 0.5123 mm was fitted .* The fitted etch of 0.012 mm is kept",
        ),
    ],
)
def test_whatever_else_an_edit_changes_or_leaves_is_said(text, path, value, said):
    assert re.search(said, " ".join(checked("a.yaml", text, [(path, value)], None)["remarks"]))
    assert checked("a.yaml", TWO, [(("order",), "2")], None)["remarks"] == []


def test_an_error_in_a_channel_is_at_its_row():
    text = "channels:\n- bands: [1-1.1, 2-2.1]\n- bands: [3-3.1, {from: 4, to: x}]"
    assert checked("a.yaml", text, [], None)["error"]["row"] == {"key": "bands", "index": 3, "cell": "to"}


@pytest.mark.parametrize("seed", range(240, 248))
def test_a_row_keeps_its_place_while_its_cells_cannot_be_read(seed):
    rng = random.Random(seed)
    text = written_spec(rng)
    key = rng.choice(["bands", "rejection"])
    index = rng.randrange(len(rows := Changes(text).fields()[key]))
    half = changed(text, (key, index), {"from": rng.choice(["", "x", "2-3"]), "to": rng.choice(["", "1800"])})
    assert len(Changes(half).fields()[key]) == len(rows), half
    whole = changed(half, (key, index), rows[index]["cells"])
    assert (mask(whole), names(whole), comments(whole)) == (mask(text), names(text), comments(text)), whole
