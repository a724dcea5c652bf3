"""Feed a survey from a broker for a while, in a session that leaves nothing behind."""

import time
from contextlib import suppress
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.reasoncodes import ReasonCode

from ..models.errors import InputError
from .connection import Broker, connect_client
from .formats.events import Message
from .formats.siemens import METADATA_FILTER
from .survey import Survey

_ANSWER_WITHIN_S = 10.0


def listen_to(broker: Broker, topic: str, seconds: float, survey: Survey, *, rebirth: bool) -> None:
    """Listen from the subscription on, or until Ctrl-C. Publishes nothing unless `rebirth`."""
    client = connect_client(broker)
    subscribed = False
    deadline = time.monotonic() + _ANSWER_WITHIN_S

    def on_connect(client: Client, data: Any, flags: Any, code: ReasonCode, props: Any) -> None:
        if code.is_failure:
            raise InputError(f"{broker} refused the connection: {code}", "broker")
        # Siemens' retained data can be read only after its retained metadata.
        first = [(METADATA_FILTER, 0)] if topic == "#" or topic.startswith("ie/") else []
        try:
            client.subscribe([*first, (topic, 0)])
        except ValueError as error:
            raise InputError("write a topic filter such as plant/#", "--topic") from error

    def on_subscribe(client: Client, data: Any, mid: int, codes: list[Any], props: Any) -> None:
        nonlocal subscribed, deadline
        if codes[-1].is_failure:
            raise InputError(f"{broker} does not allow this subscription; narrow it", "--topic")
        subscribed, deadline = True, time.monotonic() + seconds

    def on_message(client: Client, data: Any, sent: MQTTMessage) -> None:
        message = Message(sent.topic, bytes(sent.payload), round(time.time() * 1000))
        for reply in survey.hear(message, sent.retain):
            if rebirth:
                client.publish(reply.topic, reply.payload)

    client.on_connect, client.on_subscribe, client.on_message = on_connect, on_subscribe, on_message
    try:
        with suppress(KeyboardInterrupt):
            while time.monotonic() < deadline:
                if client.loop(0.1):
                    raise InputError(f"{broker} closed the connection", "broker")
            if not subscribed:
                raise InputError(f"{broker} does not answer as an MQTT broker", "broker")
    finally:
        client.disconnect()
