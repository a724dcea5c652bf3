"""An alarm, and a finding that may become one."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, Field, computed_field

from ...config.alarms import Severity

State = Literal["unacknowledged", "acknowledged", "returned", "shelved", "closed"]
CLEAR, WARNING, CRITICAL = range(3)
# The fields of an alarm that nobody has acknowledged.
UNACKNOWLEDGED: dict[str, Any] = dict.fromkeys(
    ("acknowledged", "acknowledged_by", "acknowledged_note")
)
_TIMERS = ("since", "announced", "shelved", "shelved_until")


def severity_of(level: int) -> Severity:
    return "critical" if level == CRITICAL else "warning"


def level_of(severity: Severity) -> int:
    return CRITICAL if severity == "critical" else WARNING


class Evidence(NamedTuple):
    """How one part stands under a rule. If `quiet` it rests on history: it shows, and pages nobody.

    `value` is what was measured, never an estimate: at `measured`, on a part new at `fitted`.
    """

    level: int
    value: float | None = None
    quiet: bool = False
    text: str = ""
    measured: datetime | None = None
    fitted: datetime | None = None


class Finding(NamedTuple):
    """A rule that holds now; or, at the level `CLEAR`, how it ended.

    A value worse by `worse_by` is news. A pause shorter than `merge_s` is none, whatever the plant
    file's `merge_within`. `high` says that a higher value is worse.
    """

    level: int
    message: str
    action: str
    signal: str
    value: float | None = None
    limit: float | None = None
    evidence: Mapping[str, Evidence] | None = None
    high: bool = True
    worse_by: float = 0.0
    merge_s: float = 0.0
    peak: float | None = None
    peak_message: str | None = None
    lasted_s: float | None = None

    @property
    def by_part(self) -> Mapping[str, Evidence]:
        """A rule on the whole asset has one part, without a name."""
        return self.evidence or {"": Evidence(self.level)}


class KnownPart(BaseModel):
    """What the alarm has made known of one part. Anything worse is news."""

    severity: Severity
    value: float | None
    measured: datetime | None
    paged: bool


class HiddenAlarm(BaseModel):
    """What would be in alarm if the asset were in service."""

    rule: str
    severity: Severity
    message: str


class Alarm(BaseModel):
    id: int
    asset: str = Field(description="The asset's id; the site's, for an alarm on the whole plant.")
    rule: str
    severity: Severity
    message: str
    action: str
    signal: str
    value: float | None = Field(description="In the unit that `signal` names, like `limit`.")
    limit: float | None
    raised: datetime
    active: bool = True
    returned: datetime | None = None
    acknowledged: datetime | None = None
    acknowledged_by: str | None = None
    acknowledged_note: str | None = Field(None, description="The comment that came with it.")
    shelved_until: datetime | None = None
    shelved_reason: str | None = None
    announced: datetime | None = Field(None, description="When people were last asked to act.")
    escalated: bool = False
    simulated: bool = False
    closed: bool = False
    since: datetime | None = Field(None, description="When the cause last began or ended.")
    shelved: datetime | None = None
    worst_severity: Severity | None = Field(None, description="The highest that it has reached.")
    peak: float | None = Field(None, description="The worst value since the last real pause.")
    peak_message: str | None = None
    lasted_s: float | None = Field(None, description="How long the cause stood, once it has gone.")
    news: str | None = Field(None, description="What was new when it last worsened.")
    parts: dict[str, KnownPart] | None = Field(None, description="By name; '' is the whole asset.")

    @computed_field  # type: ignore[prop-decorator]
    @property
    def state(self) -> State:
        if self.closed:
            return "closed"
        if self.shelved_until:
            return "shelved"
        if not self.active:
            return "returned"
        return "acknowledged" if self.acknowledged else "unacknowledged"

    @property
    def level(self) -> int:
        """The level at which it stands now."""
        return level_of(self.severity) if self.active else CLEAR

    @property
    def may_escalate(self) -> bool:
        """People were asked to act, and have neither answered nor been reminded."""
        answered = self.acknowledged or self.shelved_until
        return self.announced is not None and not answered and not self.escalated

    def shifted(self, step: timedelta) -> "Alarm":
        """With the times that delays run from moved along with the host's clock."""
        times = {name: getattr(self, name) for name in _TIMERS}
        return self.model_copy(update={name: at + step for name, at in times.items() if at})
