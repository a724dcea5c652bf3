"""`python -m wearwatch.dashboards` writes the JSON that Grafana is provisioned with."""

import json
from pathlib import Path

from .boards import BOARDS

FOLDER = Path(__file__).parent / "provisioning" / "dashboards"


def generated() -> dict[str, str]:
    """Each file's text, by its name."""
    return {
        f"{board.__name__}.json": json.dumps(board(), indent=2, ensure_ascii=False) + "\n"
        for board in BOARDS
    }


if __name__ == "__main__":
    for name, text in generated().items():
        (FOLDER / name).write_text(text, encoding="utf-8")
        print(f"Wrote {FOLDER / name}")
