"""A forecast's dates are given no more exactly than they are known."""

from datetime import UTC, datetime, timedelta
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import pytest

from wearwatch.models.limit_dates import LimitWords

NOW = datetime(2027, 1, 10, 23, 30, tzinfo=UTC)


def words(days, zone=UTC):
    p05, p50, p95 = (None if each is None else NOW + timedelta(days=each) for each in days)
    return LimitWords.of(SimpleNamespace(p05=p05, p50=p50, p95=p95), NOW, zone)


@pytest.mark.parametrize(
    ("days", "median", "range_"),
    [
        ((10, 30, 70), "9 Feb 2027", "20 Jan 2027 to 21 Mar 2027"),
        ((10, 30, 71), "Feb 2027", "Jan 2027 to Mar 2027"),
        ((400, 600, 1130), "Sep 2028", "Feb 2028 to Feb 2030"),
        ((400, 600, 1131), "2028", "2028 to 2030"),
        ((100, 365, 2000), "Jan 2028", "Apr 2027 to 2032"),
        ((0, 366, None), "2028", "from now to beyond 50 years"),
        ((9000, None, None), "beyond 50 years", "2051 to beyond 50 years"),
        ((None, None, None), "beyond 50 years", ""),
        ((0, 0, 0), "now", ""),
        ((0, 0, 20), "now", "from now to 30 Jan 2027"),
    ],
)
def test_the_width_of_the_range_sets_how_exact_a_date_is(days, median, range_):
    assert words(days) == (median, range_)


def test_the_day_month_and_year_are_the_plants():
    vienna, chicago = ZoneInfo("Europe/Vienna"), ZoneInfo("America/Chicago")
    # Half an hour before February in UTC, and then before 2030.
    assert [words((20, 21, 22), zone).median for zone in (chicago, vienna)] == [
        "31 Jan 2027",
        "1 Feb 2027",
    ]
    assert [words((1, 21, 99), zone).median for zone in (chicago, vienna)] == [
        "Jan 2027",
        "Feb 2027",
    ]
    assert [words((1, 1086, 9999), zone).median for zone in (chicago, vienna)] == ["2029", "2030"]
