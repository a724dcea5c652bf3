"""Voiding a signal over a span, so that the right values can be imported in its place."""

from collections.abc import Iterator
from datetime import datetime

from pydantic import BaseModel, Field

from ...models.dates import written_time
from ...models.errors import InputError
from ...store.records import Void
from ...store.retention import pruned_ms
from ...store.voided_signals import VoidedSpan
from ..site import Site
from ..times import from_ms


class VoidedSignal(BaseModel):
    """`start` is included and `end` is not. `id` is null after a dry run."""

    id: int | None
    asset: str
    signal: str
    start: datetime = Field(serialization_alias="from")
    end: datetime = Field(serialization_alias="to")
    readings: int
    author: str
    reason: str
    ts: datetime
    restored: datetime | None = None
    restored_by: str | None = None


def view_of(span: VoidedSpan) -> VoidedSignal:
    return VoidedSignal(
        id=span.id or None,
        asset=span.asset,
        signal=span.signal,
        start=from_ms(span.from_ms),
        end=from_ms(span.to_ms),
        readings=span.readings,
        author=span.author,
        reason=span.reason,
        ts=from_ms(span.ts_ms),
        restored=from_ms(span.restored_ms) if span.restored_ms else None,
        restored_by=span.restored_by,
    )


def void_signal(
    site: Site, asset_id: str, signal: str, span_ms: range, void: Void, *, dry_run: bool = False
) -> VoidedSignal:
    """The ledger, the forecast, the live state and the history server follow by themselves."""
    asset, journal = site.asset(asset_id), site.journal
    if not void.reason.strip():
        raise InputError("say why the values are wrong", "reason")
    if not span_ms:
        raise InputError("the end of the span must come after its start", "to")
    pruned = pruned_ms(journal.database, asset.id)
    if max(pruned.start, span_ms.start) < min(pruned.stop, span_ms.stop):
        raise InputError(
            f"readings before {written_time(from_ms(pruned.stop), site.plant.zone)} "
            "have left the journal, so "
            "their usage cannot be counted again; start after that",
            "from",
        )
    place = (asset.id, signal, span_ms.start, span_ms.stop)
    if not (count := journal.voided_signals.count(*place)):
        stored = journal.readings.signals(asset.id, span_ms.start, span_ms.stop)
        others = ", ".join(name for name in stored if name != signal)
        hint = f"stored then: {others}" if others else "check the times"
        raise InputError(f"no value of {signal[:80]!r} is stored in that span; {hint}", "signal")
    if dry_run:
        return view_of(VoidedSpan(0, *place, count, *void, None, None))
    return view_of(journal.voided_signals.void(*place, void))


def voided_csv(site: Site, span: VoidedSpan) -> Iterator[str]:
    """The voided values in the form that `import` reads."""
    yield f"ts,{span.signal}\n"
    for ts_ms, values in site.journal.voided_signals.values(span):
        rows = zip(ts_ms.tolist(), values[span.signal].tolist(), strict=True)
        yield "".join(
            f"{from_ms(ms).isoformat().replace('+00:00', 'Z')},{value!r}\n" for ms, value in rows
        )
