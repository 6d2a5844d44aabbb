"""Messages between a supervisor and its child: a length, then a pickle."""

from __future__ import annotations

import struct
from typing import IO

_LENGTH = struct.Struct("!Q")

PAUSE = b"pause"  # an empty message is a heartbeat, and any other an answer


def send(stream: IO[bytes], message: bytes) -> None:
    stream.write(_LENGTH.pack(len(message)) + message)
    stream.flush()


def receive(stream: IO[bytes]) -> bytes | None:
    """The next message, or None once the other side is gone."""
    head = stream.read(_LENGTH.size)
    if len(head) < _LENGTH.size:
        return None
    (length,) = _LENGTH.unpack(head)
    message = stream.read(length) if length < 2**33 else b""
    return message if len(message) == length else None
