"""What the server refuses. Every request goes to the test's own server, on loopback."""

import json
import os
import queue
import socket
import tempfile
import threading
import webbrowser
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import quote, urlsplit
from urllib.request import url2pathname

import pytest

import bayesrisk as br
from bayesrisk import _limits
from bayesrisk._parallel import Runner
from bayesrisk.web import server as serving
from bayesrisk.web.server import Server

TABLE = b"load,broke\n1,0\n2,0\n3,1\n4,0\n5,1\n6,1\n"
ROLES = {"roles": [["load", "load"], ["broke", "result"]], "design": "examined"}


def send(server, method, path, body=None, **headers):
    """A path that starts with a slash goes as it is; any other follows the token."""
    connection = HTTPConnection("127.0.0.1", server.port, timeout=120)
    if not isinstance(body, bytes | None):
        body, headers = json.dumps(body), {"Content-Type": "application/json"} | headers
    connection.request(method, path if path.startswith("/") else urlsplit(server.address).path + path, body, headers)
    response = connection.getresponse()
    response.content = response.read()
    connection.close()
    response.json = json.loads(response.content) if "json" in response.headers.get("Content-Type", "") else None
    return response


def upload(server, content=TABLE, name="tests.csv"):
    return send(server, "POST", f"tables?name={quote(name)}", content).json


def test_it_listens_on_loopback_with_a_token_of_its_own(server):
    assert server._waitress.effective_host == "127.0.0.1"
    other = Server()
    thread = threading.Thread(target=other.serve)
    thread.start()
    token = urlsplit(other.address).path
    assert len(token) > 30
    assert (send(other, "GET", token).status, send(server, "GET", token).status) == (200, 403)
    other.stop()
    thread.join(10)
    assert not thread.is_alive()


def test_the_browser_is_given_a_private_file_and_not_the_token(browser, monkeypatch, capsys):
    given, found = queue.Queue(), {}
    monkeypatch.setattr(webbrowser, "open", given.put)
    monkeypatch.setattr(serving, "warm_up", lambda: iter(()))
    serve = Server.serve

    def serve_one_visit(self):
        thread = threading.Thread(target=serve, args=(self,))
        thread.start()
        try:
            found["argument"] = given.get(timeout=60)
            found["path"] = path = Path(url2pathname(urlsplit(found["argument"]).path))
            found["modes"] = path.stat().st_mode & 0o777, path.parent.stat().st_mode & 0o777
            page = browser.new_page()
            page.goto(found["argument"], wait_until="commit")
            page.wait_for_selector("#drop")
            found["reached"] = page.url
            page.close()
        finally:
            self.stop()
            thread.join(10)

    monkeypatch.setattr(Server, "serve", serve_one_visit)
    serving.run(0, opens_browser=True)
    address = capsys.readouterr().out.strip()
    assert found["reached"] == address
    assert urlsplit(address).path.strip("/") not in found["argument"]
    assert os.name == "nt" or found["modes"] == (0o600, 0o700)
    assert not found["path"].parent.exists()


def test_a_port_that_is_taken_is_refused_in_words(server):
    with pytest.raises(br.InputError, match="--port"):
        Server(server.port)


@pytest.mark.parametrize("path", ["/", "/choices", "/wrong/choices", "//choices", "/%C3%A9/"])
def test_no_request_passes_without_the_token(server, path):
    assert send(server, "GET", path).status == 403


@pytest.mark.parametrize(
    "headers",
    [{"Host": "other.invalid"}, {"Origin": "http://other.invalid"}, {"Origin": "null"}, {"Host": "127.0.0.1:1"}],
)
def test_another_host_or_origin_is_refused(server, headers):
    assert send(server, "POST", "tables?name=tests.csv", TABLE, **headers).status == 403
    assert send(server, "POST", "tables?name=tests.csv", TABLE, Origin=f"http://127.0.0.1:{server.port}").status == 200


def test_the_page_may_load_nothing_from_elsewhere(server):
    assert "default-src 'none'" in send(server, "GET", "").headers["Content-Security-Policy"]


def test_no_path_that_a_request_names_is_opened(server, tmp_path):
    private = tmp_path / "private.csv"
    private.write_text("load,secret\n1,2\n")
    for path in ("../routes.py", "..%2Froutes.py", "routes.py", quote(str(private), safe="")):
        assert send(server, "GET", path).status == 404
    assert send(server, "POST", "reading", {"table": str(private)}).status == 422
    assert send(server, "POST", "examples/__file__").status == 422
    added = upload(server, name=str(private))
    assert added["name"] == "private.csv"
    assert send(server, "POST", "reading", {"table": added["table"]} | ROLES).json["columns"] == ["load", "broke"]


def test_an_upload_is_never_on_the_disk(server, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "no such folder"))
    added = upload(server, TABLE + b"7,1\n" * 400_000)
    assert added["name"] == "tests.csv"


def test_a_large_upload_is_refused_before_it_is_sent(server):
    path = urlsplit(server.address).path
    with socket.create_connection(("127.0.0.1", server.port), timeout=30) as connection:
        head = f"POST {path}tables HTTP/1.1\r\nHost: 127.0.0.1:{server.port}\r\n"
        connection.sendall(f"{head}Content-Length: {_limits.UPLOAD_BYTES + 1}\r\n\r\n".encode())
        assert b" 413 " in connection.recv(100)


@pytest.mark.parametrize("content", [b"", b"\x00\x01\x02" * 50, b"PK\x03\x04 no workbook"])
def test_a_file_that_is_no_table_gets_words(server, content):
    added = upload(server, content, "tests.xlsx")
    assert send(server, "POST", "suggestion", {"table": added["table"]}).json["roles"] == []
    assert "tests.xlsx" in send(server, "POST", "reading", {"table": added["table"]}).json["problem"]


@pytest.mark.parametrize(
    "settings", [{"roles": 3}, {"roles": [[{}, []]]}, {"values": [["level", {}]]}, {"view": []}, {"download": "../a"}]
)
def test_bad_settings_do_not_stop_the_server(server, settings):
    assert send(server, "POST", "jobs", {"table": upload(server)["table"]} | ROLES | settings).status in (400, 422)
    assert send(server, "POST", "jobs", b"{", **{"Content-Type": "application/json"}).status == 400
    assert send(server, "GET", "choices").status == 200


def test_a_job_shows_its_progress_and_stops_when_cancelled(server):
    started = threading.Event()

    def endless():
        while True:
            Runner().report("Counting")
            started.set()
            yield {}

    key = server.jobs.start(endless).key
    assert started.wait(60)
    assert send(server, "GET", f"jobs/{key}").json["progress"]["title"] == "Counting"
    send(server, "DELETE", f"jobs/{key}")
    assert server.jobs.wait(seconds=60)
    assert send(server, "GET", f"jobs/{key}").json["state"] == "cancelled"
