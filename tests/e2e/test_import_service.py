"""Imports by command and by upload, beside a running service."""

import json
import socket

import pytest

from tests.running import Running, example_plant

READINGS = "Zeit;P;Drehzahl (U/min)\n09.03.2020 06:00:00;10,0;238\n09.03.2020 06:00:01;x;239\n"
UPLOAD = "/api/v1/assets/mixer-1/imports"


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    running = Running(tmp_path_factory.mktemp("imports"), example_plant("mixer-1")).start()
    yield running
    running.stop()


def served(service):
    span = {"from": "2020-03-09", "to": "2020-03-10", "format": "csv"}
    return service.http.get("/api/v1/assets/mixer-1/readings", params=span).text.splitlines()[1:]


def test_the_command_imports_exports_and_undoes_while_the_service_runs(service, tmp_path):
    (file := tmp_path / "März.csv").write_text(READINGS, encoding="utf-16")
    command = ("import", file, "--asset", "mixer-1", "--map", "P=power_kw:hp")
    first = service.command(*command)
    assert first.returncode == 0, first.stderr
    assert "3 new" in first.stdout
    assert "line 3, P: 'x' is not a number" in first.stdout
    assert len(served(service)) == 2
    again = service.command(*command, "--json")
    assert (again.returncode, json.loads(again.stdout)["id"]) == (0, None)
    exported = service.command("export", "--asset", "mixer-1", "--to", "2020-03-09T06:00:01Z")
    (row,) = exported.stdout.splitlines()[1:]
    assert row.startswith("2020-03-09T06:00:00.000Z,7.45699")
    listed = json.loads(service.command("imports", "--json").stdout)["imports"][0]
    assert listed["name"] == "März.csv"
    assert service.command("undo-import", listed["id"]).returncode == 0
    assert served(service) == []


def test_the_command_fails_when_nothing_can_be_taken(service, tmp_path):
    (file := tmp_path / "unset.csv").write_text("ts,power_kw\n1970-01-01T00:00:01Z,5\n")
    result = service.command("import", file, "--asset", "mixer-1")
    assert result.returncode == 2
    assert "nothing could be taken: line 2" in result.stderr


def test_an_upload_is_tried_stored_listed_and_undone(service):
    content = "date,position,gap\n01/02/2020,East 4,1/2\n"
    query = {"name": "gaps.csv", "map": "gap=gap_in"}
    refused = service.http.post(UPLOAD, content=content, params=query)
    assert (refused.status_code, "--date-order" in refused.json()["detail"]) == (422, True)
    query["date_order"] = "dmy"
    tried = service.http.post(UPLOAD, content=content, params=query | {"dry_run": True}).json()
    assert (tried["id"], tried["summary"]["new"]) == (None, 1)
    stored = service.http.post(UPLOAD, content=content, params=query).json()
    assert service.get("/imports")["imports"][0] == stored
    (inspection,) = service.get("/assets/mixer-1/inspections")["inspections"]
    assert (inspection["ts"], inspection["value_mm"]) == ("2020-02-01T12:00:00Z", 12.7)
    assert service.post(f"/imports/{stored['id']}/undo")["undone"]
    assert not list(service.data.glob("upload-*"))


@pytest.mark.parametrize(
    ("path", "sent", "status"),
    [
        (UPLOAD, {"content": ""}, 422),
        (UPLOAD, {"content": "ts,power_kw\n"}, 422),
        (UPLOAD + "?dryrun=true", {"content": READINGS}, 422),
        (UPLOAD, {"files": {"file": READINGS.encode()}}, 415),
        ("/api/v1/assets/nobody/imports", {"content": READINGS}, 404),
        ("/api/v1/imports/999/undo", {}, 404),
    ],
)
def test_a_refusal_is_a_problem_document(service, path, sent, status):
    answer = service.http.post(path, **sent)
    assert (answer.status_code, answer.json()["status"]) == (status, status)


def test_too_large_an_upload_is_refused_before_it_is_sent(service):
    request = f"POST {UPLOAD} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {2**30 + 1}\r\n\r\n"
    with socket.create_connection(("127.0.0.1", service.port), timeout=30) as connection:
        connection.sendall(request.encode())
        assert connection.recv(100).startswith(b"HTTP/1.1 413")
