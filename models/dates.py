"""The one way that dates are written for people. The pages' twin is core/time.js.

The month is a word, so that no reader can take it for the day. JSON, CSV and logs use ISO 8601.
"""

from datetime import date, datetime, tzinfo

# Not strftime's, which follow the host's language.
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def written_month(day: date) -> str:
    """
    >>> written_month(date(2027, 9, 1))
    'Sep 2027'
    """
    return f"{_MONTHS[day.month - 1]} {day.year}"


def written_date(day: date) -> str:
    """For a calendar day. A moment has `written_day`, which needs the plant's time zone.

    >>> written_date(date(2027, 3, 7))
    '7 Mar 2027'
    """
    return f"{day.day} {written_month(day)}"


def written_day(moment: datetime | float, zone: tzinfo) -> str:
    """The day on which a moment, or Unix seconds, falls in `zone`.

    >>> from zoneinfo import ZoneInfo
    >>> written_day(0, ZoneInfo("America/Chicago"))
    '31 Dec 1969'
    """
    return written_date(_local(moment, zone))


def written_time(moment: datetime | float, zone: tzinfo) -> str:
    """
    >>> from zoneinfo import ZoneInfo
    >>> written_time(0, ZoneInfo("America/Chicago"))
    '31 Dec 1969, 18:00'
    """
    local = _local(moment, zone)
    return f"{written_date(local)}, {local:%H:%M}"


def _local(moment: datetime | float, zone: tzinfo) -> datetime:
    if isinstance(moment, datetime):
        return moment.astimezone(zone)
    return datetime.fromtimestamp(moment, zone)
