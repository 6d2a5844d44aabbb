"""Messages between a supervisor and its child: a length, then a pickle."""

from __future__ import annotations

import struct
from typing import IO

_LENGTH = struct.Struct("!Q")

_MAX_BYTES = 2**33

# Two messages from a child are about its time limit, one goes on with the path of a file that it reads,
# and one with how far it is. Any other is the answer to its task.
HEARTBEAT = b""
PAUSE = b"pause"
READ = b"read "
PROGRESS = b"progress "


def send(stream: IO[bytes], message: bytes) -> None:
    stream.write(_LENGTH.pack(len(message)) + message)
    stream.flush()


def receive(stream: IO[bytes]) -> bytes | None:
    """The next message, or None once the other side is gone."""
    head = stream.read(_LENGTH.size)
    if len(head) < _LENGTH.size:
        return None
    (length,) = _LENGTH.unpack(head)
    if length >= _MAX_BYTES:  # a player has written into the channel
        return None
    message = stream.read(length)
    return message if len(message) == length else None
