"""How long `--help` takes, and the demo until its first page has a forecast to show."""

import subprocess
import sys
import time
from pathlib import Path

import httpx

from benchmarks.history import medians_ms
from benchmarks.load import scratch
from tests.servers import Server, free_port

WEARWATCH = Path(sys.executable).with_name("wearwatch")


def main() -> None:
    (help_ms,) = medians_ms([lambda: subprocess.check_output([WEARWATCH, "--help"])], 11)
    print(f"wearwatch --help: {help_ms / 1000:.2f} s")
    port, began = free_port(), time.perf_counter()
    with scratch() as folder, Server([WEARWATCH, "demo", "--port", port], port, folder / "log"):
        for path in ("/", "/api/v1/assets/mixer-1/forecast"):
            url = f"http://127.0.0.1:{port}{path}"
            httpx.get(url, timeout=60, trust_env=False).raise_for_status()
            print(f"demo, {path}: {time.perf_counter() - began:.1f} s")


if __name__ == "__main__":
    main()
