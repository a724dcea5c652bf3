"""Whether the broker still has our session, and whether another client is using it."""

import time
from collections import deque
from contextlib import suppress
from datetime import UTC, datetime

from ...models.dates import written_time
from ...models.errors import StoreError
from ...store.intake_memory import IntakeMemory
from . import reasons
from .link import Link
from .notices import Notices

# A broker that drops us for a rival takes us back within this. Only a quick restart does so too.
_BACK_AT_ONCE_S = 2.0
_DROPS_TO_SUSPECT, _DROPS_WITHIN_S = 2, 600.0
_GIVE_OWN_ID = "and each gets only a part of the readings. Give each its own service.mqtt.client_id"


class Continuity:
    """`client_id` is the one to connect with: ours, unless the broker has assigned another.

    Without a `memory`, as with the embedded broker, no session is expected to outlive the service.
    """

    def __init__(
        self, broker: str, client_id: str, notices: Notices, memory: IntakeMemory | None
    ) -> None:
        self._notices, self._memory = notices, memory
        self._key = f"session/{broker}/{client_id}"
        self._saved_id = memory.load().get(self._key) if memory else None
        self._had_session = self._saved_id is not None
        self._dropped_s: float | None = None
        self._drops: deque[float] = deque(maxlen=_DROPS_TO_SUSPECT)
        self._lost_since = "while the service was stopped"
        self.client_id = self._saved_id or client_id

    def connected(self, link: Link) -> None:
        now_s = time.monotonic()
        if self._had_session and not link.resumed:
            text = "has lost our session, and with it the readings that were sent"
            advice = "Check its persistence and its session expiry"
            self._notices.note("session-lost", f"{text} {self._lost_since}. {advice}")
            self._had_session = False
        self.client_id = link.terms.assigned_id or self.client_id
        # Mosquitto 2.0.11, and every MQTT 3.1.1 broker, drops the older connection without a word.
        if self._dropped_s is not None and now_s - self._dropped_s < _BACK_AT_ONCE_S:
            self._drops.append(now_s)
            if len(self._drops) == _DROPS_TO_SUSPECT and now_s - self._drops[0] < _DROPS_WITHIN_S:
                self._notices.note(
                    "client-id-taken",
                    "keeps dropping us and taking us back. Unless it was restarted each time, "
                    f"another client uses the client id {self.client_id}, {_GIVE_OWN_ID}",
                )
        self._dropped_s = None

    def subscribed(self) -> None:
        """From now on the broker should queue for us."""
        self._had_session = True
        if self._memory and self._saved_id != self.client_id:
            with suppress(StoreError):
                self._memory.save({self._key: self.client_id})
                self._saved_id = self.client_id

    def dropped(self, link: Link, *, explained: bool) -> None:
        """`explained`: a request of ours may have been the cause."""
        self._lost_since = f"since {written_time(datetime.now(UTC), UTC)} UTC"
        if link.farewell and link.farewell.code == reasons.TAKEN_OVER:
            self._notices.note(
                "client-id-taken",
                f"says that another client has taken over the client id {self.client_id}, "
                + _GIVE_OWN_ID,
            )
        # paho 2.1 reads a DISCONNECT that has only a reason code as a normal one.
        elif not explained and not (link.farewell and link.farewell.is_failure):
            self._dropped_s = time.monotonic()

    def not_connected(self) -> None:
        self._dropped_s = None
