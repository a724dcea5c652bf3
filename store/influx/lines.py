"""Line protocol and InfluxQL quoting. Times are Unix milliseconds; every number is a float."""

import math
import re
from collections.abc import Mapping

import orjson

Fields = Mapping[str, float | str | None]

# A tag cannot hold a line break, and servers disagree on what a backslash in one means.
_IN_TAG = str.maketrans({",": r"\,", "=": r"\=", " ": r"\ ", "\\": "/"})
_IN_TEXT = str.maketrans({'"': r"\"", "\\": "\\\\"})
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
_MOST_CHARACTERS = 2000
_COLON_TO_EQUALS = bytes.maketrans(b":", b"=")


def _one_line(text: str) -> str:
    return _CONTROL.sub(" ", text[:_MOST_CHARACTERS])


def series(measurement: str, tags: Mapping[str, str]) -> str:
    """The start of a line. Empty tags are left out."""
    pairs = (f",{k}={_one_line(v).translate(_IN_TAG)}" for k, v in sorted(tags.items()) if v)
    return measurement + "".join(pairs)


def line(series_key: str, fields: Fields, ts_ms: int) -> bytes:
    """None, NaN and infinity are left out; at least one field must remain."""
    cells = []
    for name, value in fields.items():
        if isinstance(value, str):
            cells.append(f'{name}="{_one_line(value).translate(_IN_TEXT)}"')
        elif value is not None and math.isfinite(value):
            cells.append(f"{name}={float(value)!r}")
    return f"{series_key} {','.join(cells)} {ts_ms}".encode(errors="replace")


def numbers_line(series_key: bytes, fields: dict[str, float], ts_ms: int) -> bytes:
    """`line` for finite floats alone, several times as fast: their JSON is nearly the same text."""
    cells = orjson.dumps(fields).translate(_COLON_TO_EQUALS, b'{}"')
    return b"%b %b %d" % (series_key, cells, ts_ms)


def quoted(text: str, mark: str = "'") -> str:
    """An InfluxQL string, or with `mark='"'` an identifier."""
    return mark + text.replace("\\", "\\\\").replace(mark, "\\" + mark).replace("\n", "\\n") + mark
