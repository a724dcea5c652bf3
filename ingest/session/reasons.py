"""The broker's reason codes (MQTT 5.0, section 2.4), grouped by what we do about them."""

from typing import Any, NamedTuple

UNSUPPORTED_PROTOCOL = 0x84
TAKEN_OVER = 0x8E
RECEIVE_MAXIMUM_EXCEEDED = 0x93
PACKET_TOO_LARGE = 0x95
RETAIN_NOT_SUPPORTED = 0x9A
QOS_NOT_SUPPORTED = 0x9B
WILDCARDS_NOT_SUPPORTED = 0xA2
UNSPECIFIED = 0x80
# Not one of the standard's codes: the broker answered a request by closing the connection.
HANGS_UP = 0x100

# Unspecified, malformed, protocol error: so a broker may answer a version that it does not know.
NOT_UNDERSTOOD = (UNSPECIFIED, 0x81, 0x82)
# Invalid topic, too large, invalid payload: sending the message again cannot help.
MESSAGE_AT_FAULT = (0x90, PACKET_TOO_LARGE, 0x99, HANGS_UP)
# A DISCONNECT for one of these may be the answer to a single request of ours.
REQUEST_AT_FAULT = (*NOT_UNDERSTOOD, *MESSAGE_AT_FAULT, 0x83, 0x87, 0x8F, 0x9E)

# Busy, message rate too high, quota exceeded, connection rate exceeded: we come back slowly.
OVERLOADED = (0x89, 0x96, 0x97, 0x9F)

_CHECK_CREDENTIALS = "check the user name, password and certificate in service.mqtt"
_NAME_OTHER_SERVER = "name the other server in service.broker if you trust it"
_ADVICE_ON_CONNECTING = {
    0x85: "choose another with service.mqtt.client_id",
    0x86: _CHECK_CREDENTIALS,
    0x87: _CHECK_CREDENTIALS,
    0x8A: "ask whoever runs the broker",
    0x8C: _CHECK_CREDENTIALS,
    0x9C: _NAME_OTHER_SERVER,
    0x9D: _NAME_OTHER_SERVER,
}


class Reason(NamedTuple):
    code: int
    text: str

    @classmethod
    def of(cls, code: Any, properties: Any) -> "Reason":
        """From paho's reason code and properties. The broker's own words may go into a log."""
        said = [getattr(properties, name, "") for name in ("ReasonString", "ServerReference")]
        words = ", ".join(repr(text[:200]) for text in said if text)
        return cls(code.value, f"{code} ({words})" if words else str(code))

    @property
    def is_failure(self) -> bool:
        return self.code >= UNSPECIFIED

    def with_advice(self) -> str:
        """For a refused connection."""
        advice = _ADVICE_ON_CONNECTING.get(self.code)
        return f"{self.text}; {advice}" if advice else self.text
