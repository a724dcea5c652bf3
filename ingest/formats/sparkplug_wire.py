"""The part of Sparkplug B's protobuf schema that we read, by the specification's field numbers."""

from functools import cache
from typing import Any

from ...models.errors import InputError
from ..payload import inflate, unpack

BOOLEAN = 11
# Int8, Int16, Int32 and Int64.
SIGNED_BITS = {1: 8, 2: 16, 3: 32, 4: 64}
_COMPRESSED = b"SPBV1.0_COMPRESSED"

# Text is declared as bytes, so that one badly encoded name does not spoil a message.
_SCHEMA = {
    "Payload": {
        "timestamp": (1, "uint64"), "metrics": (2, "repeated Metric"), "seq": (3, "uint64"),
        "uuid": (4, "bytes"), "body": (5, "bytes"),
    },
    "Metric": {
        "name": (1, "bytes"), "alias": (2, "uint64"), "timestamp": (3, "uint64"),
        "datatype": (4, "uint32"), "is_historical": (5, "bool"), "is_null": (7, "bool"),
        "properties": (9, "PropertySet"), "int_value": (10, "uint32"),
        "long_value": (11, "uint64"), "float_value": (12, "float"),
        "double_value": (13, "double"), "boolean_value": (14, "bool"),
        "string_value": (15, "bytes"), "template_value": (18, "Template"),
    },
    "PropertySet": {"keys": (1, "repeated bytes"), "values": (2, "repeated PropertyValue")},
    "PropertyValue": {"int_value": (3, "uint32"), "long_value": (4, "uint64")},
    "Template": {"metrics": (2, "repeated Metric"), "is_definition": (5, "bool")},
}  # fmt: skip


@cache
def _payload_class() -> Any:
    from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

    kinds = descriptor_pb2.FieldDescriptorProto
    file = descriptor_pb2.FileDescriptorProto(name="sparkplug_b.proto", syntax="proto2")
    for name, fields in _SCHEMA.items():
        message = file.message_type.add(name=name)
        for field_name, (number, declared) in fields.items():
            repeated, _, kind = declared.rpartition(" ")
            label = kinds.LABEL_REPEATED if repeated else kinds.LABEL_OPTIONAL
            field = message.field.add(name=field_name, number=number, label=label)
            if kind in _SCHEMA:
                field.type, field.type_name = kinds.TYPE_MESSAGE, f".{kind}"
            else:
                field.type = getattr(kinds, f"TYPE_{kind.upper()}")
    pool = descriptor_pool.DescriptorPool()
    pool.Add(file)
    return message_factory.GetMessageClass(pool.FindMessageTypeByName("Payload"))


def parse(content: bytes) -> Any:
    """A Payload, out of its compressed envelope if it has one."""
    from google.protobuf.message import DecodeError

    try:
        payload = _payload_class().FromString(unpack(content))
        if payload.uuid == _COMPRESSED:
            return _payload_class().FromString(inflate(payload.body))
    except DecodeError as error:
        raise InputError("not a Sparkplug B payload") from error
    return payload


def rebirth_request(now_ms: int) -> bytes:
    """The payload of the command that makes a node publish its births again."""
    payload = _payload_class()(timestamp=now_ms)
    payload.metrics.add(
        name=b"Node Control/Rebirth", timestamp=now_ms, datatype=BOOLEAN, boolean_value=True
    )
    return bytes(payload.SerializeToString())
