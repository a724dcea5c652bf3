"""An asset's next round, its next replacements and its next order, each as one line."""

from collections.abc import Sequence

from .reasons import counted
from .schema import Job, NextOrder, NextWork, Order

_MOST_NAMED = 3


def next_work(jobs: Sequence[Job]) -> list[NextWork]:
    """`jobs` are one asset's, in order of date.

    Firm replacements get a line apart from provisional ones, which must never hide them.
    """
    lines: dict[tuple[str, bool], list[Job]] = {}
    for job in jobs:
        alike = lines.setdefault((job.kind, job.provisional), [])
        if not alike or alike[0].stop == job.stop:
            alike.append(job)
    return sorted(map(_as_one, lines.values()), key=lambda w: (w.date, w.kind, w.provisional))


def next_orders(orders: Sequence[Order]) -> dict[str, NextOrder]:
    """By asset. `orders` are in order of `order_by`."""
    return {order.asset: NextOrder(**dict(order)) for order in reversed(orders) if order.order_by}


def _replacing(jobs: Sequence[Job]) -> str:
    """The title of one stop's replacements together."""
    names = [job.part for job in jobs]
    if len(names) > _MOST_NAMED:
        return f"Replace {names[0]} and {counted(len(names) - 1, 'other part')}"
    return "Replace " + " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def _as_one(jobs: Sequence[Job]) -> NextWork:
    first = jobs[0]
    return NextWork(
        kind=first.kind,
        title=_replacing(jobs) if first.kind == "replacement" else first.title,
        date=first.date,
        stop=first.stop,
        overdue=any(job.overdue for job in jobs),
        provisional=first.provisional,
        pinned=any(job.pin and not job.release for job in jobs),
        released=all(job.release for job in jobs),
        review=any(job.review for job in jobs),
        assumes=list(dict.fromkeys(words for job in jobs for words in job.assumes)),
    )
