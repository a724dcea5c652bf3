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
    by_asset: dict[str, list[Order]] = {}
    for order in orders:
        if order.order_by:
            by_asset.setdefault(order.asset, []).append(order)
    return {asset: _first_order(own) for asset, own in by_asset.items()}


def _first_order(orders: Sequence[Order]) -> NextOrder:
    """The plan has an order for each stop, and one for its provisional jobs. A buyer places all
    that are late, or due on one day, together."""
    first = orders[0]
    together = [o for o in orders if o.order_by == first.order_by or (o.late and first.late)]
    alike = [order for order in together if order.spare_id == first.spare_id]
    return NextOrder(
        **dict(first)
        | {
            "to_order": sum(order.to_order for order in alike),
            "provisional": all(order.provisional for order in alike),
            "provisional_to_order": sum(order.to_order for order in alike if order.provisional),
            "other_spares": len({order.spare_id for order in together}) - 1,
        }
    )


def replacing(jobs: Sequence[Job]) -> str:
    """The title of one stop's replacements together."""
    names = [job.part for job in jobs]
    if len(names) > _MOST_NAMED:
        return f"Replace {names[0]} and {counted(len(names) - 1, 'other part')}"
    return "Replace " + " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def _as_one(jobs: Sequence[Job]) -> NextWork:
    first = jobs[0]
    return NextWork(
        kind=first.kind,
        title=replacing(jobs) if first.kind == "replacement" else first.title,
        date=first.date,
        stop=first.stop,
        overdue=any(job.overdue for job in jobs),
        provisional=first.provisional,
        pinned=any(job.pin and not job.release for job in jobs),
        released=all(job.release for job in jobs),
        review=any(job.review for job in jobs),
        assumes=list(dict.fromkeys(words for job in jobs for words in job.assumes)),
    )
