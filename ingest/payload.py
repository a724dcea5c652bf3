"""From the bytes of a message to text or JSON, within the limits."""

import codecs
import math
import re
import zlib
from typing import Any

import orjson

from ..models.errors import InputError
from .limits import EXCERPT_LENGTH, MOST_BATCH_LENGTH, MOST_NESTING, MOST_PAYLOAD_BYTES

GZIP_MAGIC = b"\x1f\x8b"
_GZIP_OR_ZLIB = zlib.MAX_WBITS | 32
_TOO_LARGE = f"the payload is over {MOST_PAYLOAD_BYTES // 2**20} MiB; send it in parts"
_TOO_DEEP = f"the JSON is nested more than {MOST_NESTING} deep"
TOO_LONG = f"more than {MOST_BATCH_LENGTH:,} entries; send them in parts"
# Strings are matched only to be skipped. The last branch is a number too large for a float.
_NOT_FINITE = re.compile(
    rb'"(?:[^"\\]|\\.)*+"?|(-?(?:nan|inf(?:inity)?)\b|(?<![\d.])-?[\d.]++e\+?\d{3,})',
    re.IGNORECASE | re.DOTALL,
)


def unpack(payload: bytes) -> bytes:
    """The payload itself, or its content if it is gzip."""
    if len(payload) > MOST_PAYLOAD_BYTES:
        raise InputError(_TOO_LARGE)
    return inflate(payload) if payload.startswith(GZIP_MAGIC) else payload


def inflate(packed: bytes) -> bytes:
    """Decompress gzip or zlib, never further than the limit."""
    stream = zlib.decompressobj(_GZIP_OR_ZLIB)
    try:
        content = stream.decompress(packed, MOST_PAYLOAD_BYTES + 1)
    except zlib.error as error:
        raise InputError("the compressed payload is damaged") from error
    if len(content) > MOST_PAYLOAD_BYTES:
        raise InputError(f"decompressed, {_TOO_LARGE}")
    if not stream.eof or stream.unused_data.strip(b"\0"):
        raise InputError("the compressed payload is cut short, or has more after its end")
    return content


def parse_text(payload: bytes) -> str:
    """UTF-8 or marked UTF-16, without the padding that a PLC's fixed-length string leaves."""
    content = unpack(payload)
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig").rstrip("\0").strip()
    except UnicodeDecodeError as error:
        raise InputError(f"not UTF-8 text at byte {error.start}") from error
    if not text:
        raise InputError("the payload is empty")
    return text


def parse_json(payload: bytes) -> object:
    """JSON, perhaps gzipped. A bare NaN or Infinity becomes text, and so spoils one value only."""
    if len(payload) > MOST_PAYLOAD_BYTES:
        raise InputError(_TOO_LARGE)
    try:
        document = orjson.loads(payload)
    except orjson.JSONDecodeError:
        payload = parse_text(payload).encode()
        document = _parse_leniently(payload)
    if payload.count(b"{") + payload.count(b"[") > MOST_NESTING:
        _check_shape(document)
    return document


def _parse_leniently(content: bytes) -> object:
    try:
        return orjson.loads(content)
    except orjson.JSONDecodeError:
        pass
    try:
        return orjson.loads(_NOT_FINITE.sub(_quoted, content))
    except orjson.JSONDecodeError as error:
        if "depth" in error.msg or "recursion" in error.msg:
            raise InputError(_TOO_DEEP) from error
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"not JSON: {error.msg} near {place}") from error


def _quoted(match: re.Match[bytes]) -> bytes:
    try:
        keep = not match[1] or math.isfinite(float(match[1]))
    except ValueError:
        keep = True
    return match[0] if keep else b'"%b"' % match[1]


def _check_shape(document: object) -> None:
    level: list[Any] = [document] if isinstance(document, (dict, list)) else []
    for _ in range(MOST_NESTING):
        if any(len(parent) > MOST_BATCH_LENGTH for parent in level):
            raise InputError(TOO_LONG)
        level = [
            child
            for parent in level
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(child, (dict, list))
        ]
        if not level:
            return
    raise InputError(_TOO_DEEP)


def excerpt(content: object, length: int = EXCERPT_LENGTH) -> str:
    """The start of a payload or of a part of one, as one printable line."""
    if not isinstance(content, bytes):
        try:
            content = orjson.dumps(content, default=str)
        except orjson.JSONEncodeError:
            return "…"
    text = content[:length].decode(errors="replace") + "…" * (len(content) > length)
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def shown(value: object) -> str:
    """A sender's value, short enough to stand in a reason."""
    return excerpt(value, 60)
