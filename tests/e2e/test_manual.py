"""The manual's commands and examples, run as written but for the ports."""

import os
import re
import shlex
import subprocess
import sys
from contextlib import ExitStack
from datetime import date, timedelta
from pathlib import Path

import httpx
import pytest
import yaml

from tests.paths import ROOT
from tests.running import example_plant, wearwatch
from tests.servers import Server, eventually, free_port, mosquitto, require
from wearwatch.config.loader import parse_plant

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PATH = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.S | re.M)
    return [(language, text) for language, text in found if language in languages]


def serving(argv, port, folder):
    return Server(argv, port, folder / "log", {"PATH": PATH, "WEARWATCH_PORT": str(port)})


def get(port, path):
    return httpx.get(f"http://127.0.0.1:{port}{path}", timeout=60, trust_env=False)


def test_a_spreadsheet_gives_a_date_in_three_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (_, sheet), (_, script), *_ = blocks("docs/getting-started.md", "csv", "sh")
    (tmp_path / "rounds.csv").write_text(sheet)
    install, init, serve = map(shlex.split, script.splitlines())
    # `.ci/wheel` installs the package; here it is installed already.
    assert install == ["pip", "install", "."]
    done = wearwatch(*init[1:], stdin=subprocess.DEVNULL)
    assert done.returncode == 0, done.stderr
    port = free_port()
    with serving([*serve, "--broker-port", free_port()], port, tmp_path):
        p50 = get(port, "/api/v1/assets/mill-1/forecast").json()["first"]["due"]["p50"]
    due, today = date.fromisoformat(p50[:10]), date.today()  # noqa: DTZ011
    # A straight line through mill-1's readings loses 6.1 mm a year, and reaches 12 mm on this day.
    assert abs(due - max(date(2027, 12, 24), today)).days < 90
    # Its range is months wide, so it is printed to the month.
    near = [due + timedelta(days) for days in (-1, 0, 1)]
    printed = re.search(r"mill-1: p1, (now|\w+ \d{4})", done.stdout)[1]
    assert printed in {"now" if day <= today else f"{day:%b %Y}" for day in near}


@pytest.mark.long
def test_getting_started(tmp_path, monkeypatch):
    require("mosquitto_pub"), require("curl")
    monkeypatch.chdir(tmp_path)
    port, printed = free_port(), ""
    with ExitStack() as running:
        broker = running.enter_context(mosquitto(tmp_path))
        for language, text in blocks("docs/getting-started.md", "sh", "yaml")[1:]:
            if language == "yaml":
                (tmp_path / "my-plant/plant.yaml").write_text(text)
                continue
            script = text.replace("1883", str(broker.port)).replace("8080", str(port))
            script, *server = re.split(r"^(?=wearwatch (?:demo|serve))", script, flags=re.M)
            if "token create" in script:
                assert get(port, "/api/v1/assets/mixer-a").json()["live"]["power_kw"] == 18.5
            env = os.environ | {"PATH": PATH, "NO_PROXY": "127.0.0.1"}
            done = subprocess.run(["bash", "-ec", script], capture_output=True, text=True, env=env)
            assert done.returncode == 0, script + done.stdout + done.stderr
            printed += done.stdout
            for command in server:
                process = running.enter_context(serving(shlex.split(command), port, tmp_path))
                eventually(lambda: get(port, "/readyz").is_success)
                if "demo" in command:
                    assert process.stop() == 0
        assert get(port, "/api/v1/assets").status_code == 401
    assert '"id":"tip-middle"' in printed and '"value_mm":21.5' in printed


def test_the_readmes_commands(tmp_path):
    lines = "".join(text for _, text in blocks("README.md", "sh")).splitlines()
    commands = [shlex.split(line, comments=True) for line in lines]
    # The second is what runs this test.
    assert commands == [["make", "demo"], ["make", "test"]]
    if not (ROOT / ".venv/installed").exists():
        pytest.skip("the tests were not started by make, so `make demo` would install packages")
    port = free_port()
    with serving([*commands[0], "--directory", ROOT], port, tmp_path):
        assert "wearwatch" in get(port, "/").text


def test_the_python_example(tmp_path):
    wearwatch("init", tmp_path)
    ((_, example),) = blocks("docs/api.md", "python")
    printed = subprocess.check_output([sys.executable, "-c", example], cwd=tmp_path, text=True)
    assert re.match(r"(east|west)-\d \d{4}-\d\d-\d\d ", printed)


def test_the_alarm_examples_are_valid():
    rules, routes = (yaml.safe_load(text) for _, text in blocks("docs/alarms.md", "yaml"))
    plant = example_plant("mixer-1") | routes
    plant["assets"][0] |= rules
    names = {rule.name for rule in parse_plant(yaml.safe_dump(plant)).asset("mixer-1").rules}
    assert "flow-low" in names and "life-low" not in names


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            slugs = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
            assert anchor in slugs, f"{path}#{anchor}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_cell_is_left_empty(page):
    empty = []
    for table in re.findall(r"(?:^\|.*\n)+", page.read_text("utf-8"), re.M):
        headings, _, *rows = (re.split(r"(?<!\\)\|", line)[1:-1] for line in table.splitlines())
        for row in rows:
            for heading, cell in zip(headings, row, strict=True):
                if not cell.strip():
                    empty.append((row[0], heading))
    assert empty == []
