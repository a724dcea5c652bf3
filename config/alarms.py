"""Alarm rules and notification routes, as written in the plant file."""

from typing import Annotated, Literal, Self

from pydantic import Field, SecretStr, model_validator

from .section import Identifier, Section
from .units import Duration, DurationOrZero

Severity = Literal["warning", "critical"]
Level = float | str


class RuleSection(Section):
    """Changes a default rule of the same name, or adds one.

    A level is a quantity with its unit ("50 hp"), or a bare number in the unit of the signal's key.
    `positions` narrows a rule on a measured size to some of them.
    """

    signal: str | None = None
    positions: tuple[Identifier, ...] = ()
    direction: Literal["high", "low"] | None = None
    warning: Level | None = None
    critical: Level | None = None
    deadband: Level | None = None
    on_delay: DurationOrZero | None = None
    off_delay: DurationOrZero | None = None
    action: Annotated[str, Field(max_length=500)] | None = None
    enabled: bool = True


class NotifySection(Section):
    """One Apprise URL. `url_file` keeps a URL that holds a password out of the plant file."""

    name: Identifier
    url: SecretStr | None = None
    url_file: str | None = None
    severity: Severity = "warning"
    assets: tuple[Identifier, ...] = ()
    only_escalated: bool = False

    @model_validator(mode="after")
    def _has_one_url(self) -> Self:
        if (self.url is None) == (self.url_file is None):
            raise ValueError("give either url or url_file")
        return self


class AlarmingSection(Section):
    """Who is notified of alarms, and when an alarm escalates or counts as repeated."""

    escalate_after: Duration = 1800.0
    merge_within: DurationOrZero = 300.0
    late_after: Duration = 900.0
    longest_shelve: Duration = 30 * 86_400.0
    notify: tuple[NotifySection, ...] = ()
