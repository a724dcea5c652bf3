"""What a finding does to an open alarm, and whether that is news which must reach a person."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from ...config.alarms import Severity
from ..display import span
from .alarm import (
    CRITICAL,
    UNACKNOWLEDGED,
    Alarm,
    Evidence,
    Finding,
    KnownPart,
    level_of,
    severity_of,
)

# A value this many times `worse_by` better than the one known was corrected, or has really eased.
# The next worse one is then measured from there.
_BETTER_STEPS = 5


class Change(NamedTuple):
    """Without an `event` only the alarm's values have moved. `page` picks the routes to tell."""

    alarm: Alarm
    event: str | None
    page: Severity | None = None


def raised(
    alarm_id: int, asset: str, rule: str, finding: Finding, now: datetime, *, simulated: bool
) -> Change:
    page = _page(finding.by_part)
    alarm = Alarm(
        id=alarm_id,
        asset=asset,
        rule=rule,
        raised=now,
        since=now,
        announced=now if page else None,
        simulated=simulated,
        worst_severity=severity_of(finding.level),
        parts=_known({}, finding, finding.by_part),
        **_described(finding),
        **_peak(None, finding),
    )
    return Change(alarm, "raised", page)


def returned(alarm: Alarm, ending: Finding | None, now: datetime) -> Change:
    """The cause has gone, so the alarm tells how bad it was and for how long."""
    alarm = alarm.model_copy(update=_peak(alarm, ending) if ending else {})
    lasted_s = ending.lasted_s if ending else None
    if lasted_s is None:
        lasted_s = max((now - (alarm.since or alarm.raised)).total_seconds(), 0.0)
    lasted_s += alarm.lasted_s or 0.0
    changes: dict[str, Any] = {
        "active": False,
        "returned": now,
        "since": now,
        "lasted_s": round(lasted_s, 3),
        "news": None,
        "closed": alarm.acknowledged is not None and alarm.shelved_until is None,
    }
    if alarm.peak_message:
        changes["message"] = f"{alarm.peak_message} It lasted {span(lasted_s)}."
        changes["value"] = alarm.peak
    return Change(alarm.model_copy(update=changes), "returned")


def found_again(alarm: Alarm, finding: Finding, now: datetime, merge_s: float) -> Change:
    """The rule of an open alarm holds: still, or once more after it had returned."""
    known, before = _known_before(alarm, finding), level_of(alarm.severity)
    event = "eased" if finding.level < before else None
    if not alarm.active:
        event = "recurred"
        pause = now - (alarm.since or alarm.returned or alarm.raised)
        chatter = pause < timedelta(seconds=max(merge_s, finding.merge_s))
        # A warning is shelved because it keeps coming; a new critical event is never covered.
        if not chatter and (finding.level == CRITICAL or not alarm.shelved_until):
            event, known = "raised", {}
            fresh = dict.fromkeys(("peak", "peak_message", "lasted_s", "announced"))
            alarm = alarm.model_copy(update=fresh)
    news = {
        name: evidence
        for name, evidence in finding.by_part.items()
        if _is_news(known.get(name), evidence, finding)
    }
    changes = _described(finding) | _peak(alarm, finding) | {"parts": _known(known, finding, news)}
    worst = level_of(alarm.worst_severity or alarm.severity)
    changes["worst_severity"] = severity_of(max(worst, finding.level))
    if not alarm.active:
        changes |= {"active": True, "returned": None, "since": now}
    page = _page(news)
    if page or event == "raised" or finding.level > before or any(map(_measured, news.values())):
        # What was acknowledged or shelved is not this.
        changes |= UNACKNOWLEDGED | dict.fromkeys(("shelved", "shelved_until", "shelved_reason"))
        # More news does not put off the escalation of what nobody has answered yet.
        if not alarm.may_escalate or (page and finding.level > before):
            changes |= {"announced": now if page else None, "escalated": False}
        if event != "raised":
            event = "worsened"
        texts = [evidence.text for evidence in news.values() if evidence.text]
        changes["news"] = " ".join(texts) if texts and event == "worsened" else None
    return Change(alarm.model_copy(update=changes), event, page)


def _measured(evidence: Evidence) -> bool:
    return evidence.measured is not None


def _page(news: Mapping[str, Evidence]) -> Severity | None:
    levels = [evidence.level for evidence in news.values() if not evidence.quiet]
    return severity_of(max(levels)) if levels else None


def _is_news(known: KnownPart | None, evidence: Evidence, finding: Finding) -> bool:
    if known is None or evidence.level > level_of(known.severity):
        return True
    # A new reading is news if it is of another part, or if the last one was only history.
    if evidence.measured != known.measured:
        renewed = known.measured and evidence.fitted and evidence.fitted > known.measured
        if renewed or not (known.paged or evidence.quiet):
            return True
    return _steps_worse(known, evidence, finding) >= 1


def _steps_worse(known: KnownPart, evidence: Evidence, finding: Finding) -> float:
    if known.value is None or evidence.value is None or not finding.worse_by:
        return 0.0
    return (evidence.value - known.value) / finding.worse_by * (1 if finding.high else -1)


def _known(
    before: Mapping[str, KnownPart], finding: Finding, news: Mapping[str, Evidence]
) -> dict[str, KnownPart]:
    """A value is kept until it is news, so that many small steps add up to a worse one."""
    parts = {}
    for name, evidence in finding.by_part.items():
        part = KnownPart(
            severity=severity_of(evidence.level),
            value=evidence.value,
            measured=evidence.measured,
            paged=not evidence.quiet,
        )
        if name not in news:
            known = before[name]
            part.paged = known.paged
            eased = part.severity != known.severity
            better = _steps_worse(known, evidence, finding) < -_BETTER_STEPS
            if known.value is not None and not (eased or better):
                part.value = known.value
        parts[name] = part
    return parts


def _known_before(alarm: Alarm, finding: Finding) -> dict[str, KnownPart]:
    """Release 1.0 stored no parts: its alarm covers what is found at first, up to its severity."""
    if alarm.parts is not None:
        return alarm.parts
    return {
        name: KnownPart(
            severity=severity_of(min(evidence.level, level_of(alarm.severity))),
            value=evidence.value,
            measured=evidence.measured,
            paged=alarm.announced is not None,
        )
        for name, evidence in finding.by_part.items()
    }


def _described(finding: Finding) -> dict[str, Any]:
    names = ("message", "action", "signal", "value", "limit")
    return {name: getattr(finding, name) for name in names} | {
        "severity": severity_of(finding.level)
    }


def _peak(alarm: Alarm | None, finding: Finding) -> dict[str, Any]:
    if alarm and alarm.peak is not None:
        if finding.peak is None:
            return {}
        excess = (finding.peak - alarm.peak) * (1 if finding.high else -1)
        if excess < 0 or (excess == 0 and finding.level <= level_of(alarm.severity)):
            return {}
    return {"peak": finding.peak, "peak_message": finding.peak_message}
