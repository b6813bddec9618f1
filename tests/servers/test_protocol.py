"""`winnow serve`, as LanguageTool's clients see it."""

import asyncio
import http.client
import json
import multiprocessing.connection
import select
import signal
import socket
import time
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from urllib.parse import urlencode, urlsplit

import pytest

from tests.support import POSIX_ONLY, RIGHT, WRONG
from winnow_torch import WinnowError
from winnow_torch.project.config import Config
from winnow_torch.servers.web import protocol, workers


def ask(server, body=None, path="/v2/check", **headers):
    with closing(http.client.HTTPConnection(urlsplit(server).netloc, timeout=20)) as connection:
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request("GET" if body is None else "POST", path, body, headers)
        response = connection.getresponse()
        return response.status, response.read().decode(), response.headers


def found(server, **parameters):
    status, body, _ = ask(server, urlencode({"language": "auto", **parameters}))
    assert status == 200, body
    matches = json.loads(body)["matches"]
    return [(one["offset"], one["length"], one["replacements"][0]["value"]) for one in matches]


def test_the_python_client_corrects_text(server):
    client = pytest.importorskip("language_tool_python")
    with client.LanguageTool("en-US", remote_server=server) as tool:
        assert tool.correct(f"😀 {WRONG}😀 We recieve it.") == f"😀 {RIGHT}😀 We receive it."
        tool.disabled_rules.add(tool.check(WRONG)[0].rule_id)
        assert tool.check(WRONG) == []


def test_get_and_post_agree_and_count_utf_16_units(server):
    form = urlencode({"language": "en-GB", "text": f"😀😀 {WRONG}"})
    assert ask(server, form)[:2] == ask(server, path=f"/v2/check?{form}")[:2]
    assert found(server, text=f"😀😀 {WRONG}") == [(5, 5, "There")]


def test_annotated_markup_is_skipped_but_counted(server):
    parts = [
        {"text": "A title"},
        {"markup": "<p title='their are 😀'>", "interpretAs": "\n\n"},
        {"text": "Their "},
        {"markup": "<b>"},
        {"text": "are three doors."},
    ]
    assert found(server, data=json.dumps({"annotation": parts})) == [(31, 5, "There")]
    assert found(server, data=json.dumps({"text": WRONG})) == [(0, 5, "There")]


@pytest.mark.parametrize(
    ("parameters", "fixes"),
    [
        ({"disabledRules": "WHITESPACE_RULE"}, ["There", "receive"]),
        ({"disabledRules": "X,WINNOW_NON_WORD"}, ["There"]),
        ({"disabledRules": "MORFOLOGIK_RULE_EN_US"}, ["There"]),
        ({"mode": "textLevelOnly"}, []),
        ({"disabledCategories": "CONFUSED_WORDS"}, ["receive"]),
        ({"enabledCategories": "TYPOS", "enabledOnly": "true"}, ["receive"]),
    ],
)
def test_rules_categories_and_the_folders_settings_are_followed(server, parameters, fixes):
    text = f"{WRONG}We recieve it on a seperate line."
    assert [fix for *_, fix in found(server, text=text, **parameters)] == fixes


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("text=a", "'language' is missing"),
        ("language=en", "'text' and 'data'"),
        ("language=en&data={", "not valid JSON"),
        ('language=en&data={"annotation":[{"text":1}]}', "'annotation'"),
        ("language=en&text=%ff", "UTF-8"),
        ('{"text": "a"}', "not JSON"),
    ],
)
def test_a_malformed_request_is_told_why(server, body, cause):
    status, message, _ = ask(server, body)
    assert status == 400 and cause in message


def test_other_sites_and_hosts_are_refused_unless_named(server):
    form = "language=en&text=a"
    assert ask(server, form, Origin="https://other.example")[0] == 403
    assert ask(server, form, Origin="null")[0] == 403
    assert ask(server, path=f"/v2/check?{form}", Sec_Fetch_Site="cross-site")[0] == 403
    assert ask(server, path="/", Host="other.example")[0] == 403
    assert ask(server, form, Origin=server.rstrip("/"))[0] == 200
    status, _, headers = ask(server, form, Origin="https://friend.example")
    assert (status, headers["Access-Control-Allow-Origin"]) == (200, "https://friend.example")


def test_a_large_request_is_refused_before_its_body_is_sent(server):
    status, message, _ = ask(server, "", Content_Length=str(10**9))
    assert status == 413 and "1,048,576" in message


def test_ten_clients_get_their_own_answers_while_others_stall_or_babble(server):
    address = urlsplit(server)
    stalled = [socket.create_connection((address.hostname, address.port)) for _ in range(41)]
    stalled[0].sendall(b"secret words\r\n\r\n")
    for one in stalled[1:]:
        one.sendall(b"POST /v2/check HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\nte")
    with ThreadPoolExecutor(10) as pool:
        answers = list(pool.map(lambda n: found(server, text="\n" * n + WRONG), range(50)))
    assert answers == [[(n, 5, "There")] for n in range(50)]
    for one in stalled:
        one.close()


def test_a_port_that_is_taken_is_an_error(server, winnow):
    status, _, errors = winnow("serve", "--port", urlsplit(server).port)
    assert status == 2 and "cannot listen" in errors


def test_only_a_model_of_ones_own_may_be_asked_in_another_language():
    with pytest.raises(WinnowError, match="English"):
        protocol.check({"language": "de-DE", "text": "a"}, Config())


@pytest.mark.parametrize(
    "origin", ["chrome-extension://abcdef", "moz-extension://12-ab", "app://obsidian.md"]
)
def test_installed_programs_are_let_in(server, origin):
    status, _, headers = ask(server, "language=en&text=a", Origin=origin)
    assert (status, headers["Access-Control-Allow-Origin"]) == (200, origin)


def test_a_refusal_names_the_flag_and_the_origin(server):
    message = ask(server, "language=en&text=a", Origin="https://app.obsidian.md")[1]
    assert "--allow-origin https://app.obsidian.md" in message


@pytest.mark.parametrize("markup", ["<li>", "", "<"])
def test_what_markup_stands_for_hides_no_typo_beside_it(server, markup):
    between = {"markup": markup, "interpretAs": "\n\n• "}
    parts = [{"text": "It is what we recieve"}, between, {"text": WRONG}]
    answer = found(server, data=json.dumps({"annotation": parts}))
    assert answer == [(14, 7, "receive"), (21 + len(markup), 5, "There")]


def test_unknown_words_dialects_and_alternatives_are_served(server):
    text = f"The color of the {'zq' * 14} is blue. We saw a brd."
    form = {"language": "en-GB", "text": text}
    dialect, unknown, short = json.loads(ask(server, urlencode(form))[1])["matches"]
    assert dialect["replacements"] == [{"value": "colour"}]
    assert unknown["rule"]["id"].endswith("_SPELLER_RULE")
    assert len(short["replacements"]) > 1
    assert found(server, text="The color and the colour.") == []


def sent(server, text):
    address, body = urlsplit(server), urlencode({"language": "auto", "text": text})
    client = socket.create_connection((address.hostname, address.port), timeout=60)
    head = f"POST /v2/check HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n\r\n"
    client.sendall((head + body).encode())
    return client


@pytest.mark.parametrize("copies", [1, 1500])
def test_a_client_that_half_closes_gets_plain_json(server, copies):
    with sent(server, WRONG * copies) as client:
        client.shutdown(socket.SHUT_WR)
        head, _, body = client.makefile("rb").read().partition(b"\r\n\r\n")
    assert b"Content-Type: application/json" in head.split(b"\r\n")
    assert len(json.loads(body)["matches"]) == copies


@POSIX_ONLY
def test_large_requests_hold_up_neither_a_small_one_nor_ctrl_c(serving):
    with serving() as (address, process):
        large = [sent(address, "Their is teh reqest form you. " * 30_000) for _ in range(6)]
        assert found(address, text=WRONG) == [(0, 5, "There")]
        assert select.select(large, [], [], 0)[0] == []  # none has its answer yet
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
        assert not any(client.recv(12).endswith(b"200") for client in large)


def never_answers(pipe, options, niceness):
    time.sleep(600)


@pytest.mark.asyncio
async def test_work_stops_when_nobody_waits_for_it(monkeypatch):
    monkeypatch.setattr(workers, "_serve", never_answers)
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(workers.Workers(Namespace()).answer({"text": "a"}), 0.1)
    [process] = multiprocessing.active_children()
    await asyncio.to_thread(multiprocessing.connection.wait, [process.sentinel], 60)
    await asyncio.sleep(0.1)
    assert not multiprocessing.active_children()
