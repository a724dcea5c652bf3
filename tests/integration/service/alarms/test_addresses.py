"""Notifications reach each address on its own: webhooks, and e-mail through a real SMTP server."""

import io
import json
import logging
import threading
from contextlib import contextmanager, suppress
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from aiosmtpd.controller import Controller

from tests.rig import Rig, mixers
from tests.servers import free_port
from wearwatch.config.alarms import NotifySection
from wearwatch.models.errors import StoreError
from wearwatch.service.alarms.addresses import addresses_of, notification_jobs

JAM = {"power_kw": 60, "speed_rpm": 0}
STALL, SILENT = "critical speed-stall on mixer-1", "warning telemetry-silent on mixer-1"


@pytest.fixture(autouse=True)
def unthrottled(monkeypatch):
    monkeypatch.setattr("apprise.URLBase.throttle", lambda *_, **__: None)


@pytest.fixture
def hooks():
    """A webhook server. `taken` has (path, title, type); `refuses(path, title)` gives `refusal`."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            sent = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            refused = server.refuses(self.path, sent["title"])
            if not refused:
                server.taken.append((self.path, sent["title"], sent["type"]))
            self.send_response(server.refusal if refused else 200)
            self.send_header("Location", "/sign-in")
            self.end_headers()

        def do_GET(self):
            self.send_response(200)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.taken, server.url = [], f"json://127.0.0.1:{server.server_port}"
        server.refusal = 500
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


class Mailbox:
    def __init__(self):
        self.mail = []

    @contextmanager
    def served(self, port):
        server = Controller(self, hostname="127.0.0.1", port=port)
        server.start()
        try:
            yield
        finally:
            server.stop()

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address.startswith("gone@"):
            return "550 5.1.1 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        message = message_from_bytes(envelope.content, policy=policy.default)
        self.mail += [(recipient, message) for recipient in envelope.rcpt_tos]
        return "250 OK"


def plant_with(url):
    return mixers() | {"alarming": {"notify": [{"name": "desk", "url": url}]}}


@pytest.fixture
def rig(tmp_path):
    rig = Rig(tmp_path)
    yield rig
    rig.close()


def two_alarms(rig, url):
    rig.restart(plant_with(url))
    rig.run(11, **JAM)
    rig.skip(400)
    assert rig.paged() == [STALL, SILENT]
    return notification_jobs(rig.site)


def problems_after(rig, jobs, rounds=3):
    """By job, what health would show."""
    for _ in range(rounds):
        rig.now_s += 300
        problems = {}
        for name, job in jobs.items():
            try:
                job()
            except StoreError as error:
                problems[name] = str(error)
    return problems


def test_a_dead_address_holds_up_no_other_and_catches_up_after_a_restart(rig, hooks):
    hooks.refuses = lambda path, title: path == "/dead"
    jobs = two_alarms(rig, f"{hooks.url}/dead, {hooks.url}/live")
    assert problems_after(rig, jobs) == {
        "notify/desk": "1 of the 2 addresses of desk fail",
        "notify/desk/1": "desk, address 1 (JSON) does not take notifications: "
        "it answers HTTP 500 Internal Server Error; they are kept",
    }
    assert hooks.taken == [("/live", STALL, "failure"), ("/live", SILENT, "warning")]
    hooks.refuses = lambda path, title: False
    rig.restart()
    assert problems_after(rig, notification_jobs(rig.site)) == {}
    assert hooks.taken[2:] == [("/dead", STALL, "failure"), ("/dead", SILENT, "warning")]


def test_a_message_that_is_always_refused_holds_up_no_other_and_is_set_aside(rig, hooks):
    hooks.refuses = lambda path, title: title == STALL
    jobs = two_alarms(rig, hooks.url)
    assert list(problems_after(rig, jobs)) == ["notify/desk"]
    assert [title for _, title, _ in hooks.taken] == [SILENT]
    rig.now_s += 86_400
    for _ in range(2):
        rig.journal.outbox.put("notify/desk", SILENT, "again", rig.site.now_ms())
        problems = problems_after(rig, jobs)
    assert (problems, rig.paged()) == ({}, [])
    ((_, _, reject),) = rig.journal.rejects.newest(9)
    assert reject.source == "notify/desk" and STALL in reject.payload


def test_a_receiver_that_takes_one_message_a_minute_gets_all_of_a_burst(rig, hooks):
    (job,) = two_alarms(rig, hooks.url).values()
    for number in range(2, 6):
        rig.journal.outbox.put("notify/desk", f"{STALL}{number}", "jam", rig.site.now_ms())
    burst, start_s = rig.paged(), rig.now_s
    hooks.refuses = lambda path, title: len(hooks.taken) > (rig.now_s - start_s) // 60
    for _ in range(120):
        with suppress(StoreError):
            job()
        rig.now_s += 10
    assert sorted(title for _, title, _ in hooks.taken) == sorted(burst)


def test_a_receiver_that_is_down_is_asked_ever_less_often_and_loses_nothing(rig, hooks):
    asked = []
    hooks.refuses = lambda path, title: asked.append(title) or True
    (job,) = two_alarms(rig, hooks.url).values()
    for _ in range(100):
        rig.now_s += 1
        with suppress(StoreError):
            job()
    # After 0, 2, 6, 14, 30 and 62 s.
    assert (asked.count(STALL), rig.paged()) == (6, [STALL, SILENT])


def test_messages_for_a_route_that_is_gone_are_set_aside(rig, hooks):
    two_alarms(rig, hooks.url)
    rig.restart(mixers())
    assert (notification_jobs(rig.site), rig.paged(), rig.journal.rejects.count()) == ({}, [], 2)


def test_e_mail_waits_for_its_server_and_one_unknown_recipient_costs_the_others_nothing(rig):
    mailbox, port = Mailbox(), free_port()
    to = "gone@plant.example,night-shift@plant.example"
    jobs = two_alarms(rig, f"mailto://127.0.0.1:{port}?from=wearwatch@plant.example&to={to}")
    assert len(problems_after(rig, jobs)) == 3
    with mailbox.served(port):
        problems = problems_after(rig, jobs)
    assert [(recipient, message["Subject"]) for recipient, message in mailbox.mail] == [
        ("night-shift@plant.example", STALL),
        ("night-shift@plant.example", SILENT),
    ]
    assert "look for a jam" in mailbox.mail[0][1].get_body(("plain",)).get_content()
    assert "the mail server answers 550" in problems["notify/desk/1"]
    assert "gone@plant.example" in problems["notify/desk/1"] and "notify/desk/2" not in problems


@pytest.mark.parametrize(
    ("changed", "caught_up", "set_aside"),
    [
        ("live slow", ["slow"], 2),
        ("slow", ["slow"], 2),
        ("slow live mended", ["mended", "slow"], 0),
        ("added dead live slow", ["dead", "slow"], 0),
    ],
)
def test_what_waits_stays_with_its_receiver_when_the_addresses_change(
    rig, hooks, changed, caught_up, set_aside
):
    def urls(names):
        return ", ".join(f"{hooks.url}/{name}" for name in names.split())

    hooks.refuses = lambda path, title: path != "/live"
    problems_after(rig, two_alarms(rig, urls("dead live slow")))
    hooks.refuses = lambda path, title: False
    hooks.taken.clear()
    rig.restart(plant_with(urls(changed)))
    assert problems_after(rig, notification_jobs(rig.site)) == {}
    expected = [(f"/{name}", title) for name in caught_up for title in (STALL, SILENT)]
    assert sorted((path, title) for path, title, _ in hooks.taken) == expected
    assert rig.journal.rejects.count() == set_aside


def test_each_recipient_of_an_e_mail_is_a_receiver_of_its_own(tmp_path):
    def identities(to):
        url = f"mailto://127.0.0.1:1?from=wearwatch@plant.example&to={to}"
        return [a.identity for a in addresses_of(NotifySection(name="desk", url=url), tmp_path)]

    gone, night = identities("gone@plant.example,night-shift@plant.example")
    assert gone != night and identities("night-shift@plant.example") == [night]


@pytest.mark.parametrize("status", [301, 302, 303])
def test_a_redirect_to_a_sign_in_page_is_no_delivery(rig, hooks, status):
    hooks.refuses, hooks.refusal = lambda path, title: True, status
    jobs = two_alarms(rig, hooks.url)
    assert f"it redirects with HTTP {status}" in problems_after(rig, jobs)["notify/desk"]
    assert rig.paged() == [STALL, SILENT]


def test_a_receiver_that_redirects_once_it_has_the_message_may_be_followed(rig, hooks):
    hooks.refuses, hooks.refusal = lambda path, title: True, 303
    jobs = two_alarms(rig, f"{hooks.url}/?redirect=yes")
    assert (problems_after(rig, jobs), rig.paged()) == ({}, [])


@pytest.mark.parametrize(
    "recipients",
    [
        "to=gone@plant.example&cc=desk@plant.example",
        "to=desk@plant.example&cc=gone@plant.example",
        "to=desk@plant.example&cc=desk@plant.example&bcc=gone@plant.example",
    ],
)
def test_an_unknown_recipient_causes_no_repeats_among_copies(rig, recipients):
    mailbox, port = Mailbox(), free_port()
    jobs = two_alarms(rig, f"mailto://127.0.0.1:{port}?from=wearwatch@plant.example&{recipients}")
    with mailbox.served(port):
        problems = problems_after(rig, jobs)
    assert [(recipient, message["Subject"]) for recipient, message in mailbox.mail] == [
        ("desk@plant.example", STALL),
        ("desk@plant.example", SILENT),
    ]
    assert problems["notify/desk"] == "1 of the 2 addresses of desk fail"


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("json://desk:s3cret@127.0.0.1:{dead}/s3cret", "the connection is refused"),
        ("mailto://desk:s3cret@127.0.0.1:{dead}?from=a@plant.example", "the connection is refused"),
        ("json://desk:s3cret@127.0.0.1:{live}/s3cret", "it answers HTTP 401 Unauthorized"),
    ],
)
def test_a_failure_names_its_cause_and_no_secret(tmp_path, hooks, monkeypatch, url, cause):
    # Not `caplog`, which also listens to loggers that pass nothing on.
    log = io.StringIO()
    monkeypatch.setattr(logging.root, "handlers", [logging.StreamHandler(log)])
    hooks.refuses, hooks.refusal = lambda path, title: True, 401
    route = NotifySection(name="desk", url=url.format(dead=free_port(), live=hooks.server_port))
    (address,) = addresses_of(route, tmp_path)
    assert not address.send(STALL, "The drive timed out, error=404")
    assert address.cause == cause and "s3cret" not in log.getvalue()
