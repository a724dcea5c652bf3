"""The manual's rule for writing a forecast's dates, worked out apart from the product's code."""

from datetime import datetime
from zoneinfo import ZoneInfo


def limit_words(due, now, zone):
    """The median and the range, from the API's `due` and a time as it writes them."""
    now = datetime.fromisoformat(now)
    early, median, late = (due[k] and datetime.fromisoformat(due[k]) for k in ("p05", "p50", "p95"))
    width_days = (late - early).total_seconds() / 86_400 if late else float("inf")

    def written(moment):
        if not moment:
            return "beyond 50 years"
        if moment <= now:
            return "now"
        local = moment.astimezone(ZoneInfo(zone))
        if width_days <= 60:
            return f"{local.day} {local:%b %Y}"
        is_near = (moment - now).total_seconds() <= 365 * 86_400
        return f"{local:%b %Y}" if width_days <= 730 or is_near else f"{local:%Y}"

    ends = written(early), written(late)
    range_ = " to ".join(ends).replace("now to", "from now to")
    return written(median), "" if ends[0] == ends[1] else range_
