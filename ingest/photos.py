"""Telling a photo's type and size from its own bytes. What the sender calls it counts for nothing.

Only the file's structure is read: the picture is never decoded, and is stored as it came.
"""

import struct
import zlib

from ..models.errors import InputError
from ..store.entries import Photo
from .limits import MOST_PHOTO_PIXELS

_PNG_START = b"\x89PNG\r\n\x1a\n"
# The markers C0 to CF start a frame, but for the three that start tables or are reserved.
_JPEG_FRAMES = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_JPEG_SCAN = 0xDA
_JPEG_END = b"\xff\xd9"

Size = tuple[int, int]


def read_photo(body: bytes) -> Photo:
    if body.startswith(b"\xff\xd8\xff"):
        kind, size_of = "JPEG", _jpeg_size
    elif body.startswith(_PNG_START):
        kind, size_of = "PNG", _png_size
    elif body.startswith(b"RIFF") and body[8:12] == b"WEBP":
        kind, size_of = "WebP", _webp_size
    else:
        reason = "this is no JPEG, PNG or WebP picture; send such a file as the request's body"
        raise InputError(reason, "photo")
    try:
        size = size_of(body)
    except (struct.error, IndexError):
        size = None
    if size is None or 0 in size:
        raise InputError(f"this {kind} file is damaged or cut short", "photo")
    width, height = size
    if width * height > MOST_PHOTO_PIXELS:
        most = MOST_PHOTO_PIXELS // 10**6
        raise InputError(f"{width} by {height} pixels is over {most} megapixels", "photo")
    return Photo(f"image/{kind.lower()}", width, height, body)


def _jpeg_size(body: bytes) -> Size | None:
    at, size = 2, None
    while body[at] == 0xFF:
        marker = body[at + 1]
        if marker == 0xFF:  # Padding.
            at += 1
            continue
        if marker == _JPEG_SCAN:
            # Phones append their own data, so the end marker need not be the file's end.
            return size if body.find(_JPEG_END, at) > 0 else None
        if marker in _JPEG_FRAMES:
            height, width = struct.unpack_from(">HH", body, at + 5)
            size = width, height
        at += 2 + struct.unpack_from(">H", body, at + 2)[0]
    return None


def _png_size(body: bytes) -> Size | None:
    at, name, has_pixels = len(_PNG_START), b"", False
    while name != b"IEND":
        length, name = struct.unpack_from(">I4s", body, at)
        end = at + 8 + length
        if struct.unpack_from(">I", body, end)[0] != zlib.crc32(body[at + 4 : end]):
            return None
        at, has_pixels = end + 4, has_pixels or name == b"IDAT"
    first, width, height = struct.unpack_from(">4sII", body, 12)
    return (width, height) if first == b"IHDR" and has_pixels else None


def _webp_size(body: bytes) -> Size | None:
    if len(body) < max(8 + int.from_bytes(body[4:8], "little"), 26):
        return None
    chunk = body[12:16]
    if chunk == b"VP8 " and body[23:26] == b"\x9d\x01\x2a":
        width, height = struct.unpack_from("<HH", body, 26)
        return width & 0x3FFF, height & 0x3FFF
    if chunk == b"VP8L" and body[20] == 0x2F:
        (bits,) = struct.unpack_from("<I", body, 21)
        return 1 + (bits & 0x3FFF), 1 + (bits >> 14 & 0x3FFF)
    if chunk == b"VP8X":
        across, down = struct.unpack_from("3s3s", body, 24)
        return 1 + int.from_bytes(across, "little"), 1 + int.from_bytes(down, "little")
    return None
