"""The report, in a real browser."""

import numpy as np
import pytest

from mbpf.outputs.report import html
from mbpf.outputs.tables import Table


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a report, and fails the test if it logs, throws, shows a dialog or asks for another file."""
    path, page, events = tmp_path / "report.html", browser.new_page(), []
    for kind in ("console", "pageerror", "dialog"):
        page.on(kind, lambda event: events.append(event))
    page.on("request", lambda request: request.url == path.as_uri() or events.append(request.url))

    def open_report(content, width=1100):
        path.write_bytes(content)
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert events == []


@pytest.fixture(scope="module")
def report(solved):
    return html(solved)


def readout(page, chart, tick):
    """The frequency and the values shown with the pointer above a label of the frequency axis."""
    area = page.locator(f"#{chart} .area")
    area.scroll_into_view_if_needed()
    label = area.locator(".x").get_by_text(tick, exact=True).bounding_box()
    page.mouse.move(label["x"] + label["width"] / 2, label["y"] - 60)
    box = area.locator(".readout")
    assert box.is_visible()
    heading, *cells = box.locator("> *").all_text_contents()
    numbers = [float(cell.split()[0].replace("−", "-")) for cell in (heading, *cells[1::2])]
    return numbers[0], dict(zip(cells[::2], numbers[1:], strict=True))


@pytest.mark.parametrize("width", [1100, 360])
def test_the_readout_gives_the_simulated_levels(visit, report, solved, width):
    page = visit(report, width)
    f, shown = readout(page, "response", "3.0")
    assert f == pytest.approx(3.0, abs=0.01)
    s, ideal = (
        20 * np.log10(abs(r(np.array([f]))[0])) for r in (solved.response, solved.goal.ideal.s_parameters)
    )
    expected = {
        "S21": s[1, 0],
        "S11": s[0, 0],
        "S22": s[1, 1],
        "S21, ideal": ideal[1, 0],
        "S11, ideal": ideal[0, 0],
    }
    assert shown == pytest.approx(expected, abs=0.1)
    assert list(readout(page, "wide", "8")[1]) == ["S21, circuit-model estimate"]
    assert page.evaluate("document.documentElement.scrollWidth") == width


def test_the_mask_is_drawn_where_the_axes_say(visit, report):
    page = visit(report)
    area = page.locator("#response .area")
    zero, deep = (area.locator(".y").get_by_text(text, exact=True).bounding_box() for text in ("0", "−20"))
    curve = area.locator('[data-label="S21, ideal"]').evaluate(
        "path => new DOMPoint(0, 0).matrixTransform(path.getScreenCTM()).y"
    )
    assert curve == pytest.approx(zero["y"] + zero["height"] / 2, abs=1)
    on_mask = """(path, y) => {
        const level = new DOMPoint(0, y).matrixTransform(path.getScreenCTM().inverse()).y;
        return path.getAttribute("d").includes(`M2450,${Math.round(level)}H2500`);
    }"""
    assert area.locator(".mask").first.evaluate(on_mask, deep["y"] + deep["height"] / 2)


def test_a_solved_board_has_every_section_in_a_small_repeatable_file(visit, report, solved):
    page = visit(report)
    sections = ["Response", "Board", "Group delay", "Wide sweep", "Currents", "Stack-up", "Ideal circuit"]
    assert page.locator("h2").all_text_contents() == sections
    assert "simulated, not measured" in page.locator(".verdict").inner_text()
    assert page.locator(".currents img").evaluate_all("all => all.map(i => i.naturalWidth > 0)") == [True] * 2
    assert len(report) < 400_000
    assert html(solved) == report


def test_users_text_is_inert_and_a_miss_is_shown(visit, missed, overlay, hostile):
    extra = Table(hostile, (hostile,) * 2, ((hostile,) * 2,))
    page = visit(html(missed, overlay=overlay, extra=[extra], lines=[hostile]), 360)
    assert page.locator("h1").text_content() == hostile
    assert page.title().startswith(hostile)
    assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)
    assert page.locator("section", has_text="Further results").text_content().count(hostile) == 6
    assert readout(page, "response", "3.0")[1][f"S21, {hostile}"] == -6.02
    assert page.locator(".verdict.missed li").all_text_contents() == missed.warnings
    assert page.get_by_text("the circuit model has no fields").is_visible()


def test_the_ideal_circuit_of_32_bands_has_no_board(visit, ideal):
    page = visit(html(ideal(bands=[[1 + i / 5, 1.1 + i / 5] for i in range(32)])))
    assert not {"Board", "Stack-up"} & set(page.locator("h2").all_text_contents())
    assert page.locator("table", has_text="Passbands").locator("tbody tr").count() == 32
    assert readout(page, "delay", "3")[1]["S21"] > 0
