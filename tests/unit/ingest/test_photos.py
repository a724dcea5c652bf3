"""A photo's type and size, against what Pillow wrote."""

import struct
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.pictures import picture
from wearwatch.ingest.photos import read_photo
from wearwatch.models.errors import InputError

KINDS = [
    ("JPEG", {}),
    ("JPEG", {"progressive": True, "comment": b"\xff\xc0 is no frame here"}),
    ("PNG", {}),
    ("WEBP", {}),
    ("WEBP", {"lossless": True}),
    ("WEBP", {"xmp": b"makes it the extended form"}),
]


@pytest.mark.parametrize(("kind", "options"), KINDS)
def test_a_whole_file_is_measured_and_a_cut_one_refused(kind, options):
    body = picture(kind, (301, 77), **options)
    assert read_photo(body) == (f"image/{kind.lower()}", 301, 77, body)
    for length in range(len(body)):
        with pytest.raises(InputError):
            read_photo(body[:length])


@pytest.mark.parametrize(
    "body", [b"", b"<svg xmlns='http://www.w3.org/2000/svg'/>", b"<html>", picture("GIF")]
)
def test_other_files_are_refused(body):
    with pytest.raises(InputError, match="no JPEG, PNG or WebP"):
        read_photo(body)


def test_a_small_file_of_a_huge_picture_is_refused():
    body = picture().replace(struct.pack(">HH", 48, 64), struct.pack(">HH", 9000, 9000), 1)
    with pytest.raises(InputError, match="9000 by 9000 pixels is over 50 megapixels"):
        read_photo(body)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.sampled_from(KINDS), st.integers(0, 200), st.binary(min_size=1, max_size=4))
def test_damage_gives_a_refusal_or_a_size_within_the_limit(kind, at, damage):
    body = picture(kind[0], **kind[1])
    with suppress(InputError):
        photo = read_photo(body[:at] + damage + body[at + len(damage) :])
        assert 0 < photo.width_px * photo.height_px <= 50e6
