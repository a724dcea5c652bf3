"""Picture files for the tests, written by Pillow."""

import io

from PIL import Image


def picture(kind="JPEG", size=(64, 48), colour="red", **options):
    file = io.BytesIO()
    Image.new("RGB", size, colour).save(file, kind, **options)
    return file.getvalue()
