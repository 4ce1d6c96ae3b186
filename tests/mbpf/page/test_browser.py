"""The page, in a real browser, against the server as a user starts it."""

import hashlib
import json
import re
import signal
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

import klayout.db
import pytest

import mbpf
from mbpf.cli import main
from mbpf.page.bench import Bench
from mbpf.page.opening import opened, upload
from mbpf.spec import read_spec

expect = pytest.importorskip("playwright.sync_api").expect

SMALL = "bands:\n  - 2.2-2.8 GHz  # mine\norder: 2\nreturn_loss: 15 dB\n"
SLOW = "bands: [2-2.1, 2.45-2.65, 2.95-3.2, 3.5-3.7, 4-4.2, 4.6-4.8]\norder: 6\n"  # long before a field solve
MADE_ER = 3.62
HOSTILE = '</title></svg><img src=x onerror="alert(1)"><script>alert(2)</script>'
PATIENCE = 90_000  # ms, for a loaded machine


class Server:
    """One for all the tests, with one worker, since each takes seconds to start."""

    def __init__(self, serving, path):
        self.serving, self.path, self.running, self.port = serving, path, ExitStack(), 0

    def start(self):
        self.process, self.address = self.running.enter_context(self.serving(self.path, port=self.port))
        self.port = urlsplit(self.address).port

    def stop(self):
        self.process.send_signal(signal.SIGINT)
        said = self.process.stderr.read()
        self.running.close()
        assert said == "Stopped.\n"  # and no traceback, however jobs were cut short


@pytest.fixture(scope="module")
def server(serving, tmp_path_factory):
    path = tmp_path_factory.mktemp("given") / "small.yaml"
    path.write_text(SMALL)
    server = Server(serving, path)
    server.start()
    yield server
    server.stop()


@pytest.fixture(scope="module")
def laptop(browser):
    expect.set_options(timeout=PATIENCE)
    # Without a graphics card, the progress bar's animation would take as much time as the solver.
    with browser.new_context(viewport={"width": 1366, "height": 660}, reduced_motion="reduce") as context:
        context.set_default_timeout(PATIENCE)
        context.add_init_script("sessionStorage.tab = '\"tests\"'")
        yield context


@pytest.fixture
def tab(laptop, server, tmp_path, monkeypatch):
    """Fails the test if the page throws, shows a dialog or asks another server for anything."""
    monkeypatch.chdir(tmp_path)
    page, events = laptop.new_page(), []
    for kind in ("pageerror", "dialog"):
        page.on(kind, lambda event: events.append(event))
    page.on("console", lambda line: "Failed to load resource" in line.text or events.append(line.text))
    page.on("request", lambda request: server.address in request.url or events.append(request.url))
    yield page
    page.evaluate("localStorage.clear()")
    page.close()
    assert events == []


@pytest.fixture
def page(tab, server):
    return loaded(tab, server)


@pytest.fixture(params=[0, 200], ids=["instant", "slow"])
def form(tab, server, request):
    """The page with no previews, and with each answer of /check so many ms late."""
    tab.add_init_script(
        """const real = fetch;
        window.fetch = async (path, options) => {
            if (path === "run") return new Promise(() => {});
            const response = await real(path, options);
            if (path === "check") await new Promise((done) => setTimeout(done, DELAY));
            return response;
        };""".replace("DELAY", str(request.param))
    )
    return loaded(tab, server)


def loaded(tab, server):
    tab.goto(server.address)
    expect(tab.get_by_label("Band 1, lower edge")).to_have_value("2.2 GHz")
    return tab


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    """A saved design, and its measurement as made on a laminate with 2 % more εr."""
    folder = tmp_path_factory.mktemp("first")
    (folder / "small.yaml").write_text(SMALL.replace("15 dB", "16 dB"))  # so that SMALL is never solved
    (saved,) = mbpf.design(folder / "small.yaml").write(folder / "first.json")
    return {"first.json": saved.read_text(), "board.s2p": measured(saved.read_text(), folder)}


@pytest.fixture(scope="module")
def kept():
    return {}


@pytest.fixture
def second(page, first, kept):
    """The page with a second cut on screen, which is made once. Gives its saved design."""
    if kept:
        page.add_init_script(
            f"sessionStorage.given ??= sessionStorage.steps = {json.dumps(kept['steps'])}",
        )
        page.reload()
    else:
        drop(page, first)
    concluded(page, "Second cut. Meets the spec")
    kept["steps"] = page.evaluate("sessionStorage.steps")
    return download(page, ".json")


def measured(saved, folder):
    made = json.loads(saved)
    made["spec"]["substrate"]["er"] = MADE_ER
    (folder / "made.json").write_text(json.dumps(made))
    return mbpf.load(folder / "made.json").write(folder / "made.s2p")[0].read_text()


def press(page, name):
    page.get_by_role("button", name=name).first.click()


def finished(page, stage):
    expect(page.locator("#status:not(.busy) #stage")).to_have_text(stage)
    return page.locator("#sentence").inner_text()


def concluded(page, sentence):
    expect(page.locator("#status:not(.busy) #sentence")).to_contain_text(sentence)


def enter(page, label, text):
    field = page.get_by_label(label, exact=True).locator("visible=true").last
    field.fill(text)
    field.press("Enter")


def write(page, text):
    """Pastes a spec, and waits until the form shows it."""
    page.locator("#yaml").fill(text)
    expect(page.locator("#stage")).not_to_have_text("Reading")


def settled(page):
    """Waits until the form shows the whole state, and returns the YAML."""
    expect(page.locator("#stage")).not_to_have_text(re.compile("Reading|Editing"))
    return page.locator("#yaml").input_value()


def slow_click(page, name):
    """As a hand does, with the button held while the server answers."""
    page.get_by_role("button", name=name).first.click(delay=120)


def reads(page, text):
    expect(page.locator("#yaml")).to_have_value(text)


def offered(page, extension):
    press(page, "Download")
    with page.expect_download() as started:
        press(page, re.compile(f"^{re.escape(extension)} "))
    return started.value


def download(page, extension):
    return Path(offered(page, extension).path()).read_bytes()


def drop(page, files):
    page.evaluate(
        """files => {
            const dataTransfer = new DataTransfer();
            for (const name in files) dataTransfer.items.add(new File([files[name]], name));
            document.dispatchEvent(new DragEvent("drop", { dataTransfer, cancelable: true }));
        }""",
        files,
    )


def middle_of(stroke):
    """Returns where the middle of a line of the board's picture is on the screen."""
    return stroke.evaluate(
        """line => {
            const middle = line.getPointAtLength(line.getTotalLength() / 2);
            const { x, y } = middle.matrixTransform(line.getScreenCTM());
            return [x, y];
        }"""
    )


def drag(page, part, to):
    """From the middle of a handle to a label of one of the plot's axes."""
    axis, text = to
    handle = page.locator(f'[data-part="{part}"]').bounding_box()
    label = page.locator(f"#figure .{axis}").get_by_text(text, exact=True).bounding_box()
    start, end = ({"x": b["x"] + b["width"] / 2, "y": b["y"] + b["height"] / 2} for b in (handle, label))
    page.mouse.move(**start)
    page.mouse.down()
    page.mouse.move(**start | {axis: end[axis]}, steps=4)
    page.mouse.up()


def test_from_an_example_to_the_same_gds_as_the_commands(page):
    press(page, "Examples")
    press(page, re.compile("^wide "))
    expect(page.locator("#name")).to_have_text("wide.yaml")
    enter(page, "Order", "2")
    enter(page, "Return loss", "14 dB")
    expect(page.locator("#yaml")).to_have_value(re.compile(r"order: 2\b.*return_loss: 14 dB", re.DOTALL))
    assert "preview" in finished(page, "Preview")
    expect(page.locator("#fabrication button:enabled")).to_have_count(0)
    assert offered(page, ".csv").suggested_filename == "wide-preview.csv"

    page.keyboard.press("Control+Enter")
    assert finished(page, "Field-solved").startswith("Meets the spec")
    Path("wide.yaml").write_text(page.locator("#yaml").input_value())
    assert main(["wide.yaml", "-o", "out/"]) == 0
    formats = page.locator("#downloads b").all_text_contents()
    assert {path.suffix for path in Path("out").iterdir()} <= set(formats)
    for path in Path("out").iterdir():
        assert download(page, path.suffix) == path.read_bytes(), path

    Path("page.gds").write_bytes(download(page, ".gds"))
    layout = klayout.db.Layout()
    layout.read("page.gds")
    copper = klayout.db.Region(layout.top_cell().begin_shapes_rec(layout.layer(1, 0))).merged()
    width = copper.bbox().width() * layout.dbu / 1000
    assert copper.count() == 1
    assert f"{width:.1f} × " in page.locator("#figures").inner_text()

    page.reload()  # which finds the solved board again
    finished(page, "Field-solved")
    expect(page.locator("[name=return_loss]")).to_have_value("14 dB")


def test_stop_keeps_the_best_board_so_far(page):
    # Its many solves leave time to press the button.
    page.locator("#yaml").fill("bands: [2-2.1, 2.45-2.65, 2.95-3.2]\norder: 4\nreturn_loss: 22")
    press(page, "Run field solver")
    page.locator("#sentence", has_text=re.compile(r"^Field solve \d")).wait_for()
    press(page, "Stop")
    assert finished(page, "Field-solved").startswith("Stopped early")
    file = offered(page, ".json")
    saved = json.loads(Path(file.path()).read_text())
    assert (file.suggested_filename, saved["model"]) == ("small-stopped.json", "fullwave")
    assert "stopped early" in saved["notes"][-1]
    expect(page.locator("#fabrication button:disabled")).to_have_count(0)


def test_the_mask_is_dragged_and_a_pinned_result_stays(page):
    finished(page, "Preview")
    press(page, "Pin")
    pinned = page.locator("#figures .now").all_text_contents()
    drag(page, "bands 1 high", ("x", "3.0"))
    reads(page, re.compile(r"- 2.2-(2\.9[789]\d?|3(\.0\d+)?) GHz  # mine"))
    finished(page, "Preview")
    assert page.locator("#figures span.pinned").all_text_contents() == pinned
    assert page.locator("#figures .now").all_text_contents() != pinned
    expect(page.locator('[data-label="S21, pinned"]')).to_have_count(1)
    press(page, "Undo")
    reads(page, SMALL)
    expect(page.locator("#pinned")).to_contain_text(re.compile(r"small \(preview, order 2.*RO4003C 0.508 mm"))
    enter(page, "Order", "none")
    press(page, "Remove the pin")
    expect(page.locator("#figures .pinned, [data-label$=pinned]")).to_have_count(0)

    page.locator("#yaml").fill(SMALL + "rejection: [{from: 3.3 GHz, to: 3.6 GHz, at_least: 10 dB}]")
    expect(page.get_by_label("Rejection line 1, at least")).to_have_value("10 dB")
    drag(page, "rejection 1 whole", ("y", "−30"))
    expect(page.locator("#yaml")).to_have_value(re.compile("from: 3.3 GHz, to: 3.6 GHz, at_least: 30 dB"))


def test_the_board_zooms_and_gives_a_lines_dimensions(page):
    finished(page, "Preview")
    Path("small.yaml").write_text(SMALL)
    line = next(d for d in mbpf.design("small.yaml", model="circuit").dimensions if d.name == "W12/L12")
    link = page.locator('[data-dimension^="W12"]')
    page.mouse.move(*middle_of(link))
    expect(page.locator("#dimension")).to_contain_text(f"W12 = {line.width_mm:.3f} mm")
    scale = "line => line.getScreenCTM().a"
    before = link.evaluate(scale)
    page.locator("#copper").press("+")
    assert link.evaluate(scale) == pytest.approx(1.6 * before)
    for _ in range(8):
        page.locator("#copper").press("ArrowUp")
    expect(page.locator("#dimension")).to_be_hidden()  # the line has moved from under the pointer
    assert page.evaluate("[document.documentElement.scrollWidth, document.documentElement.scrollHeight]") == [
        1366,
        660,
    ]
    enter(page, "Band 1, upper edge", "2.7 GHz")
    finished(page, "Preview")
    fitted = page.locator("#copper > svg").get_attribute("viewBox")
    press(page, "Fit the board")
    assert page.locator("#copper > svg").get_attribute("viewBox") == fitted


def test_an_error_is_at_its_field_and_nothing_typed_is_lost(page):
    edge = page.get_by_label("Band 1, upper edge")
    enter(page, "Band 1, upper edge", "2800")
    expect(edge).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#bands #fault")).to_have_text(
        re.compile(r"^A bare number .* did you mean 2800 MHz\?$")
    )
    expect(page.locator("#solve")).to_be_disabled()
    page.reload()
    expect(edge).to_have_value("2800")

    page.locator("#yaml").fill("bands: [2.2, ")
    expect(page.locator("#source #fault")).to_contain_text("not closed")
    press(page, "New")
    press(page, "Undo")
    expect(page.locator("#yaml")).to_have_value("bands: [2.2, ")


def test_a_blank_form_is_filled_by_keyboard(page):
    page.get_by_role("button", name="New").press("Enter")
    finished(page, "New")
    for text, keys in (
        ("1.9 GHz", "Tab"),
        ("2.4 GHz", "ArrowUp Tab Tab Tab"),
        ("12", 4 * "Tab "),
        ("", "ArrowDown"),
    ):
        page.keyboard.type(text)
        for key in keys.split():
            page.keyboard.press(key)
    expect(page.locator("#yaml")).to_have_value("bands:\n  - [1.9 GHz, 2.5 GHz]\nreturn_loss: 12\norder: 2\n")
    finished(page, "Preview")


def test_users_text_stays_text(page):
    substrate = {"name": HOSTILE, "er": 3.5, "height": 0.5, "loss_tangent": 0.003}
    keys = {"bands": [2.2, 2.8], "order": 2, "name": HOSTILE, "label": HOSTILE[:20], "substrate": substrate}
    drop(page, {"<img src=x>.json": json.dumps(keys)})
    expect(page.locator("#details")).to_contain_text(HOSTILE)
    assert page.locator("#name").inner_text() == "<img src=x>.json"
    page.locator("#yaml").fill("bands: 2-3\n<img src=x>: 1")
    expect(page.locator("#fault")).to_contain_text("<img src=x>")
    assert (page.locator("img").count(), page.locator("script").count()) == (1, 2)


def test_a_change_made_while_the_server_is_away_is_the_one_that_is_solved_and_saved(page):
    finished(page, "Preview")
    page.route("**/*", lambda route: route.abort())
    page.get_by_label("Laminate").select_option("RO4350B")
    finished(page, "No server")
    press(page, "Save")
    expect(page.locator("#notice")).to_be_visible()
    expect(page.locator("#downloads button:enabled")).to_have_count(0)
    page.unroute("**/*")
    press(page, "Run field solver")
    finished(page, "Field-solved")
    assert json.loads(download(page, ".json"))["spec"]["substrate"]["name"] == "RO4350B"
    with page.expect_download() as started:
        press(page, "Save")
    assert Path(started.value.path()).read_text() == SMALL + "substrate: RO4350B\n"
    expect(page.locator("#notice")).to_be_hidden()


def test_a_design_dropped_with_its_measurement_gives_the_second_cut_and_its_spec(page, second):
    er = json.loads(second)["spec"]["substrate"]["er"]
    assert er == pytest.approx(MADE_ER, rel=0.005)
    assert float(page.get_by_label("Design εr").input_value()) == er
    assert "opened from first.json" in page.locator("#origin").inner_text()
    expect(page.locator('[data-label="S21, first cut, measured"]')).to_have_count(1)
    assert offered(page, ".gds").suggested_filename == "first-second-cut.gds"


def test_a_measurement_is_fitted_to_the_cut_on_screen(page, first, second, tmp_path):
    drop(page, {"first-second-cut.json": second.decode()})
    expect(page.locator("#origin")).to_contain_text("board.s2p, then opened from first-second-cut.json")
    drop(page, {"again.s2p": first["board.s2p"]})
    expect(page.locator("#notice")).to_contain_text("already corrected for this measurement")
    drop(page, {"next.s2p": measured(second, tmp_path)})
    concluded(page, "Third cut. Meets the spec")
    expect(page.locator("#origin")).to_contain_text("Corrected from the second cut and next.s2p")
    file = offered(page, ".json")
    er = json.loads(Path(file.path()).read_text())["spec"]["substrate"]["er"]
    assert er == pytest.approx(MADE_ER, rel=0.005)  # fitted to the first cut, it would be the laminate's 3.55
    assert file.suggested_filename == "first-third-cut.json"


def test_a_second_cut_that_is_stopped_keeps_its_fit(first):
    def stop_at_the_first_solve(event):
        if event.get("progress", "").startswith("Second cut, field solve"):
            raise KeyboardInterrupt

    bench = Bench(stop_at_the_first_solve, lambda: True)
    key = bench.hold(upload("first.json", first["first.json"]))["key"]
    view = bench.second_cut(key, [upload("board.s2p", first["board.s2p"])])["result"]
    assert view["stopped"]
    assert json.loads(view["saved"])["spec"]["substrate"]["er"] == pytest.approx(MADE_ER, rel=0.005)
    assert "first cut, measured" in view["plots"]["response"]
    assert opened(upload("cut.json", view["saved"]))["cuts"] == ["board.s2p"]


def test_run_asks_before_it_replaces_a_second_cut_or_a_saved_design(page, first, second):
    for kind, saved in (("second cut", second), ("saved design", first["first.json"].encode())):
        press(page, "Run field solver")
        expect(page.locator("#note")).to_contain_text(f"This is the {kind}")
        assert download(page, ".json") == saved
        if kind == "second cut":
            press(page, "Undo")
    press(page, "Design a new board")
    expect(page.locator("#origin")).to_have_text("Designed from this spec.")
    assert offered(page, ".json").suggested_filename == "first-redesigned.json"


@pytest.mark.long
def test_a_second_cut_outlasts_undo_a_pin_and_a_restart(page, second, server):
    copper = download(page, ".gds")
    press(page, "Pin")
    press(page, "Undo")
    concluded(page, "Saved design.")
    expect(page.locator("#note")).to_contain_text("The second cut of first.json is no longer shown")
    press(page, re.compile("^Pinned: .*second cut"))
    concluded(page, "Second cut.")
    page.route("**/*", lambda route: route.abort())
    assert download(page, ".json") == second
    page.unroute("**/*")
    write(page, SLOW)
    press(page, "Run field solver")
    expect(page.locator("#stage")).to_have_text("Solving")
    server.stop()
    expect(page.locator("#note")).to_contain_text("The server stopped during the field solver's run")
    server.start()
    expect(page.locator("#notice")).to_be_hidden()
    expect(page.locator("#note")).to_contain_text("Run it again")
    press(page, re.compile("^Pinned: "))
    assert download(page, ".gds") == copper  # from a worker that never saw it, as after four other tabs
    page.reload()
    concluded(page, "Second cut. Meets the spec")
    assert download(page, ".json") == second


def test_renaming_and_a_comment_keep_the_board(page, second):
    page.get_by_text("Name, material and process").click()
    enter(page, "Name", "mixer")
    reads(page, re.compile("name: mixer"))
    write(page, page.locator("#yaml").input_value() + "# ordered\n")
    concluded(page, "Second cut. Meets the spec")
    renamed = json.loads(download(page, ".json"))
    assert (renamed["spec"]["name"], renamed["dimensions"]) == ("mixer", json.loads(second)["dimensions"])
    assert b"mixer" in download(page, ".gds")


def test_a_double_click_runs_and_an_early_stop_or_reload_says_so(page):
    write(page, SLOW)
    page.locator("#solve").dblclick()
    expect(page.locator("#sentence")).to_contain_text("circuit model")
    expect(page.locator("#solve")).to_have_text("Stop")
    press(page, "Stop")
    expect(page.locator("#note")).to_contain_text("Stopped before the first field solve")
    press(page, "Run field solver")
    expect(page.locator("#stage")).to_have_text("Solving")
    page.reload()
    expect(page.locator("#note")).to_contain_text("the reload ended it")


def test_stop_while_a_trade_is_sought_keeps_the_solved_board(page):
    write(page, SMALL + "insertion_loss: 0.1 dB\n")
    press(page, "Run field solver")
    # From the page itself, since the next solve follows in a moment.
    page.wait_for_function(
        "() => sentence.textContent.includes('relaxed spec') && (solve.click(), true)", polling=5
    )
    assert "MISSES the spec in the field solver" in finished(page, "Field-solved")
    assert json.loads(download(page, ".json"))["spec"]["insertion_loss"] == 0.1


@pytest.mark.long
def test_tabs_that_are_opened_and_closed_leave_this_ones_board(page, browser, server, first):
    drop(page, {"first.json": first["first.json"]})
    concluded(page, "Saved design.")
    asked = {"key": hashlib.sha256(download(page, ".json")).hexdigest(), "extension": ".gds"}
    with browser.new_context() as others:
        for _ in range(4):
            other = others.new_page()
            other.goto(server.address)
            reads(other, SMALL)
            other.close(run_before_unload=True)
    assert page.request.post(f"{server.address}file", data=asked, headers={"X-Tab": "tests"}).ok


def test_structures_stand_side_by_side_and_a_click_shows_that_board(page):
    text = "bands: 1.40-1.44 GHz\norder: 2\nreturn_loss: 12 dB\nstructure: auto\n"
    write(page, text)
    press(page, "Structures")
    chosen, hairpin = (page.locator("#rivals button", has_text=word) for word in ("chosen", "hairpin"))
    expect(chosen).to_have_attribute("aria-pressed", "true")
    figures = page.locator("#figures .now").all_text_contents()
    press(page, "Pin")
    hairpin.click()
    expect(hairpin).to_have_attribute("aria-pressed", "true")
    reads(page, text)
    size = page.locator("#figures .now", has_text="×").inner_text().removesuffix(" mm")
    expect(hairpin).to_contain_text(size)
    assert offered(page, ".csv").suggested_filename == "small-hairpin-preview.csv"
    for pictures in ("#copper svg", "#rivals svg"):
        scales = page.locator(f"{pictures} > path:first-of-type").evaluate_all(
            "paths => paths.map(path => path.getScreenCTM().a)"
        )
        assert len(scales) > 1 and scales == pytest.approx(len(scales) * scales[:1], rel=1e-2)

    gap = page.locator('#copper > svg > [data-dimension^="Gap"]').first
    x, y = middle_of(gap)
    wide = gap.evaluate("mark => mark.getTotalLength() * mark.getScreenCTM().a")
    for aside in (-0.3 * wide, 0.3 * wide):  # px, and well away from the mark across the gap
        page.mouse.move(x + aside, y + 15)
        expect(page.locator("#dimension")).to_have_text(gap.get_attribute("data-dimension"))

    chosen.click()
    expect(chosen).to_have_attribute("aria-pressed", "true")
    assert page.locator("#figures .now").all_text_contents() == figures


def test_a_measurement_waits_for_its_design_and_a_wrong_file_replaces_nothing(page, first):
    drop(page, {"board.s2p": first["board.s2p"]})
    expect(page.locator("#notice")).to_contain_text("needs the board that was cut")
    drop(page, {"dimensions.csv": "band,low,high\n1,2.2,2.8\n"})
    expect(page.locator("#notice")).to_contain_text(re.compile(r"dimensions.csv: .*\.yaml.*\.json.*\.s2p"))
    reads(page, SMALL)
    drop(page, {"first.json": first["first.json"]})
    drop(page, {"notes.s2p": "no numbers"})
    expect(page.locator("#notice")).to_contain_text(re.compile("^notes.s2p(?!.*needs the board)"))
    concluded(page, "Saved design. Meets the spec")


def test_another_laminate_keeps_the_height_and_passing_one_changes_nothing(page):
    own = SMALL + "substrate:\n  name: Mine\n  er: 4.1  # measured\n  height: 30 mil\n"
    write(page, own)
    laminate = page.get_by_label("Laminate")
    for key in ("ArrowUp", "ArrowUp", "ArrowUp", "End", "Tab"):
        laminate.press(key)
    finished(page, "Preview")
    reads(page, own)
    laminate.select_option("RO4350B")
    reads(
        page, SMALL + "# Was Mine: {er: 4.1}\nsubstrate:\n  name: RO4350B\n  # measured\n  height: 30 mil\n"
    )
    expect(page.locator("#details")).to_contain_text(
        "RO4350B, εr 3.66 (the design Dk), tan δ 0.0031, 0.762 mm"
    )

    enter(page, "Order", "none")
    laminate.select_option("RO4003C")
    expect(page.get_by_label("Design εr")).to_have_attribute("placeholder", "3.55")
    laminate.select_option("custom")
    expect(page.get_by_label("Design εr")).to_be_focused()
    expect(page.get_by_label("Design εr")).to_have_value("3.55")


def test_a_field_changes_its_own_number_and_nothing_else(page):
    text = """Here is the spec:
```yaml
bands:
  - S band 2200-2800 MHz  # mine
order: 3   # or auto
rejection:
  - name: LTE  # the mast
    from: 700 MHz
    to: 900 MHz  # band 8
    at_least: 20 dB
```
"""
    write(page, text)
    enter(page, "Order", "")
    reads(page, text.replace("order: 3", "order:"))
    enter(page, "Order", "2")
    enter(page, "Band 1, upper edge", "2750 MHz")
    enter(page, "Rejection line 1, to", "960 MHz")
    reads(page, text.replace("order: 3", "order: 2").replace("2800", "2750").replace("900", "960"))


def test_undo_and_redo_go_through_one_history(page):
    page.locator("#yaml").press("Control+End")
    page.keyboard.type("name: a\nlabel: b")
    typed = SMALL + "name: a\nlabel: b"
    finished(page, "Preview")
    drag(page, "bands 1 high", ("x", "3.0"))
    expect(page.locator("#yaml")).not_to_have_value(typed)
    finished(page, "Preview")
    dragged = page.locator("#yaml").input_value()
    page.keyboard.press("Control+z")
    reads(page, typed)
    expect(page.get_by_label("Band 1, upper edge")).to_have_value("2.8 GHz")
    page.keyboard.press("Control+z")
    reads(page, re.compile(r"name: a\n(l[a-z: ]*)?$"))  # a line at most
    page.keyboard.press("Control+Shift+z")
    press(page, "Redo")
    reads(page, dragged)


def test_lines_are_dragged_stepped_and_removed_one_at_a_time(page):
    lines = "rejection:\n  - 10 dB at 0-1.2 GHz\n  - 10 dB at 3.6 GHz\n  - 5 dB at 4.2-5.2 GHz\n"
    write(page, SMALL + lines)
    finished(page, "Preview")
    assert page.locator("#figure .x").last.inner_text() == "5"  # the plot reaches the last line's end
    drag(page, "rejection 1 whole", ("x", "1"))
    reads(page, re.compile(r"10 dB at 0-1\.[56]\d* GHz"))
    finished(page, "Preview")
    drag(page, "rejection 2 whole", ("x", "4"))
    reads(page, re.compile(r"10 dB at (3\.9\d*|4|4\.0\d*) GHz"))
    for _ in range(11):
        page.get_by_label("Band 1, upper edge").press("ArrowUp" if _ % 2 else "ArrowDown")
    page.get_by_label("Height").press("ArrowUp")
    reads(page, re.compile(r"2.2-2.7 GHz  # mine.*height: 0.509 mm", re.DOTALL))
    page.get_by_label("Remove rejection line 1").dblclick()
    reads(page, re.compile(r"rejection:\n  - 10 dB at [\d.]+ GHz\n  - 5 dB"))


def test_a_band_has_limits_of_its_own(page):
    press(page, "This band's own limits")
    enter(page, "Band 1, return loss", "12 dB")
    enter(page, "Flatness", "1 dB")
    page.get_by_label("Mounting holes").select_option("M2")
    finished(page, "Preview")
    spec = json.loads(download(page, ".json"))["spec"]
    assert (spec["bands"], spec["flatness"]) == ([{"from": 2.2, "to": 2.8, "return_loss": 12}], 1)
    assert spec["mounting_holes"] == "M2"
    drag(page, "bands 1 whole", ("y", "−20"))
    reads(page, re.compile(r"return_loss: 20 dB}  # mine\norder: 2\nreturn_loss: 15 dB"))


def test_an_edit_reaches_its_own_row_however_far_the_form_runs_ahead(form):
    press(form, "New")
    form.keyboard.type("1560 MHz")
    form.keyboard.press("Tab")
    form.keyboard.type("1590 MHz")
    slow_click(form, "Add a band")
    reads(form, "bands:\n  - [1560 MHz, 1590 MHz]\n  - [1830 MHz, 1920 MHz]\n")

    write(form, "bands: [1-1.1 GHz, 2-2.1 GHz, 3-3.1 GHz]\nreturn_loss: [18 dB, 15 dB, 10 dB]\n")
    press(form, "Remove band 1")
    press(form, "Add a band")
    enter(form, "Band 1, upper edge", "2.2 GHz")
    enter(form, "Band 3, upper edge", "3.8 GHz")
    assert settled(form) == (
        "bands: [2-2.2 GHz, 3-3.1 GHz, [3.56 GHz, 3.8 GHz]]\nreturn_loss: [15 dB, 10 dB, 10 dB]\n"
    )

    form.locator("#yaml").fill("bands: [3-3.1 GHz, 2-2.2 GHz]")  # the form has yet to show this
    form.evaluate("() => document.querySelector('#bands .remove').click()")
    assert settled(form) == "bands: [3-3.1 GHz]\n"


def test_a_half_typed_row_is_no_error_and_an_error_moves_nothing(form):
    add = form.get_by_label("Add a rejection line")
    place = add.bounding_box()
    form.get_by_label("Band 1, lower edge").fill("5 GHz")
    form.keyboard.press("Tab")
    finished(form, "Editing")
    reads(form, SMALL)
    form.keyboard.press("Enter")
    expect(form.locator("#bands #fault")).to_contain_text("reversed")
    assert add.bounding_box() == place
    form.keyboard.type("6 GHz")
    slow_click(form, "Add a rejection line")
    expect(form.get_by_label("Rejection line 1, from")).to_have_value("6.6 GHz")
    expect(form.locator("#fault")).to_be_hidden()


def test_a_drag_changes_one_bands_return_loss_and_is_undone_alone(form):
    text = "bands: [2-2.2 GHz, 3-3.2 GHz]\nreturn_loss: 18 dB, 12 dB\n"
    write(form, text)
    form.get_by_label("Order").fill("2")
    drag(form, "bands 2 whole", ("y", "−30"))
    assert settled(form) == text.replace("12 dB", "30 dB") + "order: 2\n"
    press(form, "Undo")
    assert settled(form) == text + "order: 2\n"


def test_a_band_is_given_a_port_and_a_line_may_cover_another_ports_band(form):
    write(form, "bands:\n  - 0.9-1 GHz  # low\n  - 2-2.2 GHz\n  - 4-4.4 GHz\nrejection: 30 dB at 3-3.2 GHz\n")
    form.get_by_label("Band 1, port").select_option("Port 3")
    form.evaluate(  # before the rows have changed places
        """() => {
            const edge = document.querySelector('#bands [data-cell="from"]');
            edge.value = "0";
            edge.dispatchEvent(new Event("input", { bubbles: true }));
            edge.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", bubbles: true }));
        }"""
    )
    expect(form.get_by_label("Band 3, lower edge")).to_have_value("0")
    form.get_by_label("Rejection line 1, port").select_option("Port 3")
    enter(form, "Isolation", "25 dB")
    settled(form)
    drag(form, "rejection 1 low", ("x", "2"))
    settled(form)
    drag(form, "bands 3 whole", ("x", "1"))
    Path("spec.yaml").write_text(settled(form))
    spec = read_spec("spec.yaml")
    assert (spec.band_ports, spec.isolation, spec.rejection[0].port) == ((2, 1, 1), 25, 2)
    assert [spec.bands[0].low, spec.bands[0].high, spec.rejection[0].low] == pytest.approx(
        [0, 1.5, 2], abs=0.03
    )
