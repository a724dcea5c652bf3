"""Photos of inspections and remarks. They lie in the journal, so that every backup has them."""

from hashlib import sha256
from typing import Final, Literal, NamedTuple

from ..models.errors import InputError, NotFoundError
from .database import Database
from .entries import Photo

MOST_PHOTOS: Final = 4
Subject = Literal["record", "remark"]

_OF_ASSET = (
    "(record IN (SELECT id FROM records WHERE asset = ?1)"
    " OR remark IN (SELECT id FROM remarks WHERE asset = ?1))"
)


class StoredPhoto(NamedTuple):
    id: int
    sha256: str
    media_type: str
    width_px: int
    height_px: int
    size_bytes: int
    author: str
    entered_ms: int


# By what they show: ("record", its id) or ("remark", its id).
Album = dict[tuple[Subject, int], list[StoredPhoto]]


class Photos:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(
        self, asset: str, subject: Subject, subject_id: int, photo: Photo, author: str, now_ms: int
    ) -> StoredPhoto:
        """The same picture of the same subject is stored once, however often it is sent."""
        digest = sha256(photo.body).hexdigest()
        with self._database.write() as db:
            self._check_subject(asset, subject, subject_id)
            present = self.of(asset).get((subject, subject_id), [])
            if same := next((other for other in present if other.sha256 == digest), None):
                return same
            if len(present) >= MOST_PHOTOS:
                raise InputError(f"this {subject} has {MOST_PHOTOS} photos, the most", "photo")
            facts = (digest, photo.media_type, photo.width_px, photo.height_px)
            added = db.execute(
                f"INSERT INTO photos ({subject}, sha256, media_type, width_px, height_px, author,"
                " entered_ms, body) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                (subject_id, *facts, author, now_ms, photo.body),
            )
        return StoredPhoto(added.lastrowid or 0, *facts, len(photo.body), author, now_ms)

    def of(self, asset: str) -> Album:
        """A record also has the photos of those that it corrects, whenever they arrived."""
        rows = self._database.query(
            "SELECT record, remark, id, sha256, media_type, width_px, height_px, length(body),"
            f" author, entered_ms FROM photos WHERE {_OF_ASSET} ORDER BY id",
            self._database.asset_keys[asset],
        )
        corrections = "SELECT record, corrected_by FROM corrections"
        corrected_by = dict(self._database.query(corrections)) if rows else {}
        album: Album = {}
        for record_id, remark_id, *facts in rows:
            photo = StoredPhoto(*facts)
            if remark_id:
                album.setdefault(("remark", remark_id), []).append(photo)
            while record_id:
                album.setdefault(("record", record_id), []).append(photo)
                record_id = corrected_by.get(record_id)
        return album

    def read(self, asset: str, photo_id: int) -> Photo:
        rows = self._database.query(
            "SELECT media_type, width_px, height_px, body FROM photos"
            f" WHERE id = ?2 AND {_OF_ASSET}",
            *(self._database.asset_keys[asset], photo_id),
        )
        if not rows:
            raise NotFoundError(f"{asset} has no photo {photo_id}")
        return Photo(*rows[0])

    def _check_subject(self, asset: str, subject: Subject, subject_id: int) -> None:
        among = "remarks WHERE" if subject == "remark" else "records WHERE kind = 'inspection' AND"
        owner = self._database.value(f"SELECT asset FROM {among} id = ?", subject_id)
        if owner != self._database.asset_keys[asset]:
            name = "remark" if subject == "remark" else "inspection"
            raise NotFoundError(f"{asset} has no {name} {subject_id}")
