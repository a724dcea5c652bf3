"""Times as the API writes and reads them."""

from datetime import UTC, datetime, timedelta
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def from_ms(ts_ms: float) -> datetime:
    return _EPOCH + timedelta(milliseconds=round(ts_ms))


def from_s(ts_s: float) -> datetime:
    return from_ms(ts_s * 1000)


def to_ms(moment: datetime) -> int:
    return (moment - _EPOCH) // timedelta(milliseconds=1)


def _plus_restored(text: Any) -> Any:
    # In a query string, the + of an offset arrives as a space.
    if isinstance(text, str) and len(text) > 20 and text[-6] == " ":
        return f"{text[:-6]}+{text[-5:]}"
    return text


def _in_utc(moment: datetime) -> datetime:
    if not 1900 <= moment.year <= 9000:
        raise ValueError("the year must be from 1900 to 9000")
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


# RFC 3339, a date, or epoch seconds or milliseconds. Without an offset it is UTC.
Moment = Annotated[datetime, BeforeValidator(_plus_restored), AfterValidator(_in_utc)]
