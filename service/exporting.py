"""Writing what is stored as CSV that `wearwatch import` reads again."""

from ..ingest.files.guard import csv_text

__all__ = ["csv_text"]
