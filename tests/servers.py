"""Real servers on free loopback ports, started and ended by the test that needs them."""

import os
import shutil
import socket
import subprocess
import time

import pytest


def require(program):
    """The path of a server's program. Missing, it skips the test, or fails it when CI=true."""
    path = shutil.which(program, path=os.environ["PATH"] + os.pathsep + "/usr/sbin")
    if path is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(
            f"{program} is not installed"
        )
    return path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def eventually(check, timeout_s=60, what=None):
    """Poll until `check` gives something true, and return that."""
    deadline = time.monotonic() + timeout_s
    while not (result := check()):
        assert time.monotonic() < deadline, f"timed out waiting for {what or check.__name__}"
        time.sleep(0.05)
    return result


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Server:
    """A process that listens on `port`, logs to a file, and can be stopped and started again."""

    def __init__(self, argv, port, log, env=None):
        self.argv, self.port, self.log, self.env = [str(a) for a in argv], port, log, env
        self.process = None

    def start(self):
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                self.argv, stdout=log, stderr=log, env=os.environ | (self.env or {})
            )

        def is_listening():
            assert self.process.poll() is None, self.log.read_text()
            return listening(self.port)

        eventually(is_listening)
        return self

    def stop(self):
        if self.process.poll() is None:
            self.process.terminate()
        try:
            return self.process.wait(30)
        finally:
            self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self.start()

    def __exit__(self, *error):
        self.stop()


def mosquitto(folder, settings=""):
    """An anonymous broker with deep queues and no persistence; `settings` are further lines."""
    port = free_port()
    config = folder / f"mosquitto-{port}.conf"
    config.write_text(
        f"listener {port} 127.0.0.1\nallow_anonymous true\n"
        f"max_queued_messages 1000000\nmax_inflight_messages 2000\n{settings}\n"
    )
    return Server([require("mosquitto"), "-c", config], port, folder / "mosquitto.log")
