"""The tutorial does what it says, and the manual's links lead somewhere."""

import json
import re
import runpy
import zipfile
from pathlib import Path

import pytest
from ruamel.yaml import YAML

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_tutorial_runs_from_the_mask_to_the_second_cut(tmp_path):
    tutorial = runpy.run_path(str(ROOT / "docs" / "tutorial.py"))
    designed, _, corrected = tutorial["follow"](tmp_path)
    for said in (
        "Structure: ",
        "Made boards: ",
        "To order: ",
        "Remark: ",
        "Meets the spec in the field solver",
    ):
        assert said in designed and said in corrected
    assert float(re.search(r"The measured board has (\S+) dB", corrected)[1]) < 12  # a miss, as is supposed
    assert all(zipfile.is_zipfile(tmp_path / name) for name in ("ism.zip", "second.zip"))
    first, second = (
        json.loads((tmp_path / name).read_text(encoding="utf-8")) for name in ("ism.json", "second.json")
    )
    ratio = second["spec"]["substrate"]["er"] / first["spec"]["substrate"]["er"]
    assert ratio == pytest.approx(1 + tutorial["HIGH_BY"], abs=0.003)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_has_its_file_and_heading(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-") for text in headings]


def test_the_readme_shows_the_example_that_it_names():
    readme = PAGES[0].read_text(encoding="utf-8")
    name = re.search(r"This is `--example (\S+)`", readme)[1]
    load = YAML(typ="safe").load
    bundled = load(ROOT / "mbpf" / "examples" / f"{name}.yaml")
    assert load(re.search(r"```yaml\n(.*?)```", readme, re.S)[1]) | {"name": name} == bundled
