"""What the server answers, and what it refuses."""

import json
from pathlib import Path

import pytest

import mbpf
from mbpf.page.app import create_app
from mbpf.page.workers import Workers

SPEC = "bands: 2.2-2.8 GHz\norder: 2\nreturn_loss: 15 dB\n"
SLOW = "bands: [2-2.1, 2.45-2.65, 2.95-3.2, 3.5-3.7, 4-4.2, 4.6-4.8]\norder: 6\n"  # minutes of solving
SAVED = Path(__file__).parents[2] / "data" / "saved_v1.json"


@pytest.fixture(scope="module")
def workers():
    with Workers() as pool:
        yield pool


@pytest.fixture(scope="module")
def client(workers):
    client = create_app(workers, None).test_client()
    client.environ_base["HTTP_X_TAB"] = "one"
    return client


def job(client, name, text):
    """The job's events, as they come."""
    response = client.post("/run", json={"job": name, "text": text})
    return filter(None, map(json.loads, response.response))


def outcome(client, name, text):
    return list(job(client, name, text))[-1]


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "127.0.0.1:8450", "Origin": "http://127.0.0.1:8450"}, 200),
        ({"Host": "localhost:9000"}, 200),
        ({"Host": "rebound.example:8450", "Origin": "http://rebound.example:8450"}, 403),
        ({"Host": "localhost.example"}, 403),
        ({"Host": "127.0.0.1:8450", "Origin": "http://site.example"}, 403),
        ({"Host": "127.0.0.1:8450", "Origin": "http://127.0.0.1:3000"}, 403),
        ({"Host": "127.0.0.1:8450", "Origin": "null"}, 403),
    ],
)
def test_only_the_servers_own_host_and_origin_are_served(client, headers, status):
    with client.get("/", headers=headers) as page:
        assert page.status_code == status
        assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert client.post("/check", json={"text": SPEC}, headers=headers).status_code == status


def test_a_post_that_a_plain_form_could_send_is_refused(workers):
    assert create_app(workers, None).test_client().post("/check", json={"text": SPEC}).status_code == 403


def test_no_name_or_text_is_taken_for_a_path(client, monkeypatch):
    monkeypatch.chdir(SAVED.parent)
    for name in (SAVED.name, str(SAVED)):
        reply = client.post("/open", query_string={"name": name}, data=SPEC).json
        assert reply == {"name": SAVED.name, "text": SPEC, "saved": None}
        assert (
            "expected keys"
            in client.post("/check", json={"name": name, "text": name}).json["error"]["message"]
        )
    assert "not valid JSON" in outcome(client, "open_saved", str(SAVED))["error"]["message"]
    for path in ("/static/../app.py", "/static/%2e%2e/app.py", "/report/page.py"):
        assert client.get(path).status_code == 404


@pytest.mark.parametrize(
    "content",
    [b"#" * 200_000, b'{"format_version": 1' + b" " * 34_000_000, b"\x89PNG\0\0", b'{"format_version": 9}'],
    ids=["long spec", "long design", "binary", "newer design"],
)
def test_an_upload_is_refused_in_the_commands_words(client, content, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.json").write_bytes(content)
    with pytest.raises(mbpf.SpecError) as refusal:
        (mbpf.load if b"version" in content[:20] else mbpf.design)("a.json")
    assert client.post("/open?name=a.json", data=content).json["error"]["message"] == str(refusal.value)


@pytest.mark.parametrize(
    "body",
    [
        "[" * 5000,
        '{"text": 3}',
        '{"text": "", "edits": [{"path": ["bands", -1], "value": null}]}',
        '{"text": "", "axes": [[1, 1], [0, 1]]}',
    ],
    ids=range(4),
)
def test_a_malformed_request_gets_a_message(client, body):
    assert client.post("/check", data=body).json == {"error": {"message": "The page's request is malformed."}}


def test_a_preview_gives_documents_and_no_fabrication_file(client):
    key = outcome(client, "preview", SPEC)["result"]["key"]
    assert b"circuit model" in client.post("/file", json={"key": key, "extension": ".s2p"}).data
    for extension in client.post("/start").json["fabrication"]:
        reply = client.post("/file", json={"key": key, "extension": extension})
        assert "only from a field-solved board" in reply.json["error"]["message"]
    assert client.post("/file", json={"key": key, "extension": "/../x"}).status_code == 400


def test_a_filter_without_a_board_still_has_its_circuit(client):
    text = SPEC + "response: elliptic\n"
    checked = client.post("/check", json={"text": text}).json
    assert checked["error"]["at"] == ["response"]
    assert "S21" in checked["plot"]
    assert outcome(client, "preview", text)["result"]["model"] == "ideal"


def test_a_newer_job_cancels_the_older(client):
    older = job(client, "solve", SLOW)
    assert "progress" in next(older)
    assert outcome(client, "preview", SPEC)["result"]["meets"]
    assert not any("result" in event for event in older)


def test_a_worker_that_dies_is_reported_and_replaced(client, workers):
    events = job(client, "solve", SLOW)
    next(events)
    workers.of("one")._process.kill()
    assert "process ended" in list(events)[-1]["error"]["message"]
    assert (
        "no longer holds"
        in client.post("/file", json={"key": "", "extension": ".csv"}).json["error"]["message"]
    )


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ("max_size: 50", "A size is a width and a height. Write it like 60 x 50 mm, or write smallest."),
        ("order: 12", "A board has at most 8, not 12. Its lumped circuit is shown."),
        ("yield: a: b", "This line cannot be read. Check the indentation and quotes"),
    ],
)
def test_a_message_has_no_file_name_flag_or_parsers_words(client, more, said):
    error = client.post("/check", json={"name": "a.yaml", "text": f"bands: 2-3\n{more}"}).json["error"]
    assert error["in_field"].startswith(said)
    assert error["in_text"].startswith("Line 2: ")
    assert error["message"].startswith("a.yaml, line 2: ")


def test_a_diplexer_has_its_mask_at_once_and_then_a_board_with_three_ports(client):
    text = "channels: [2400-2484 MHz, 5150-5850 MHz]\nreturn_loss: 12 dB\n"
    assert "Return loss limit" in client.post("/check", json={"text": text}).json["plot"]
    view = outcome(client, "preview", text)["result"]
    assert 'data-label="S31"' in view["plots"]["response"]
    assert 'data-label="S32"' in view["plots"]["isolation"]
    assert ".s2p" not in view["documents"]
    for extension in view["documents"][:2]:
        assert client.post("/file", json={"key": view["key"], "extension": extension}).status_code == 200
    again = client.post("/open?name=a.json", data=view["saved"]).json
    assert again["spec"] == client.post("/check", json={"text": text}).json["spec"]
