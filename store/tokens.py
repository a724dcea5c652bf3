"""Access tokens and browser sign-ins. Only their hashes are stored."""

import hashlib
import secrets
from typing import Literal, NamedTuple

from ..models.errors import InputError, NotFoundError
from .database import Database

Role = Literal["calendar", "viewer", "operator", "planner"]


class Holder(NamedTuple):
    name: str
    role: Role


def _hashed(secret: str) -> str:
    # A secret is 192 random bits, so a fast hash without salt leaves nothing to guess.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Tokens:
    def __init__(self, database: Database) -> None:
        self._database = database

    def create(self, holder: Holder, now_ms: int) -> str:
        secret = "ww_" + secrets.token_hex(24)
        with self._database.write() as db:
            if self._database.value("SELECT 1 FROM tokens WHERE name = ?", holder.name):
                raise InputError(f"{holder.name} has a token; revoke it first", "name")
            db.execute("INSERT INTO tokens VALUES (?, ?, ?, ?)", (*holder, _hashed(secret), now_ms))
        return secret

    def revoke(self, name: str) -> None:
        with self._database.write() as db:
            if not db.execute("DELETE FROM tokens WHERE name = ?", (name,)).rowcount:
                raise NotFoundError(f"no token is named {name!r}")

    def holders(self) -> list[Holder]:
        rows = self._database.query("SELECT name, role FROM tokens ORDER BY name")
        return [Holder(*row) for row in rows]

    def in_use(self) -> bool:
        """Whether anyone could sign in; a calendar link alone cannot."""
        return bool(self._database.value("SELECT 1 FROM tokens WHERE role != 'calendar'"))

    def holder(self, secret: str) -> Holder | None:
        rows = self._database.query("SELECT name, role FROM tokens WHERE sha256=?", _hashed(secret))
        return Holder(*rows[0]) if rows else None

    def sign_in(self, holder: Holder, now_ms: int, expires_ms: int) -> str:
        cookie = secrets.token_hex(24)
        with self._database.write() as db:
            db.execute("DELETE FROM sign_ins WHERE expires_ms < ?", (now_ms,))
            db.execute(
                "INSERT INTO sign_ins VALUES (?, ?, ?)", (_hashed(cookie), holder.name, expires_ms)
            )
        return cookie

    def signed_in(self, cookie: str, now_ms: int) -> Holder | None:
        rows = self._database.query(
            "SELECT name, role FROM sign_ins s JOIN tokens ON name = token"
            " WHERE s.sha256 = ? AND expires_ms > ?",
            *(_hashed(cookie), now_ms),
        )
        return Holder(*rows[0]) if rows else None

    def sign_out(self, cookie: str) -> None:
        with self._database.write() as db:
            db.execute("DELETE FROM sign_ins WHERE sha256 = ?", (_hashed(cookie),))
