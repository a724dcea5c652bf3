"""An alarm, and a finding that may become one."""

from datetime import datetime
from typing import Literal, NamedTuple

from pydantic import BaseModel, Field, computed_field

from ...config.alarms import Severity

State = Literal["unacknowledged", "acknowledged", "returned", "shelved", "closed"]
CLEAR, WARNING, CRITICAL = range(3)


class Finding(NamedTuple):
    """A rule that holds now. A `quiet` one rests on history: it is shown, and pages nobody."""

    level: int
    message: str
    action: str
    signal: str
    value: float | None = None
    limit: float | None = None
    quiet: bool = False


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
    shelved_until: datetime | None = None
    shelved_reason: str | None = None
    announced: datetime | None = Field(None, description="When people were last asked to act.")
    escalated: bool = False
    simulated: bool = False
    closed: bool = False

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
        return CLEAR if not self.active else CRITICAL if self.severity == "critical" else WARNING
