"""The spares that an asset's stops need, and when to order them."""

import math
from collections.abc import Sequence
from datetime import date, timedelta

from ...config.planning import SpareSection
from ...models.history import DAY_S
from .schema import Job, Order


def orders_for(jobs: Sequence[Job], spares: Sequence[SpareSection], today: date) -> list[Order]:
    """`jobs` are one asset's, in order of date. The stock goes to the earliest."""
    orders = []
    for spare in spares:
        by_stop: dict[str, list[Job]] = {}
        for job in jobs:
            if job.kind == "replacement" and spare.suits(job.part):
                by_stop.setdefault(job.stop, []).append(job)
        stock, lead_days = spare.in_stock, math.ceil(spare.lead_time / DAY_S)
        for stop, needing in by_stop.items():
            quantity, needed = spare.quantity * len(needing), needing[0].date
            to_order, stock = max(quantity - stock, 0), max(stock - quantity, 0)
            order_by = needed - timedelta(days=lead_days) if to_order else None
            orders.append(
                Order(
                    asset=needing[0].asset,
                    spare=spare.name,
                    stop=stop,
                    jobs=[job.id for job in needing],
                    quantity=quantity,
                    to_order=to_order,
                    lead_time_days=lead_days,
                    needed=needed,
                    order_by=order_by,
                    late=order_by is not None and order_by < today,
                )
            )
    return orders
