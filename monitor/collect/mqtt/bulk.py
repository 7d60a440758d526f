"""Read and acknowledge many messages in one system call, where paho makes four for each.

Every such call hands the interpreter to the threads that store and judge, and waits to get it back.
"""

import struct
from collections.abc import Sequence

from paho.mqtt.client import PUBACK, Client
from paho.mqtt.enums import MQTTErrorCode

CHUNK_BYTES = 4096  # no more messages than the collector takes in a turn of the event loop
_ACKNOWLEDGEMENT = struct.Struct("!BBH")  # type, remaining length, message id


class ChunkReader:
    """Stands between a paho client and its socket."""

    def __init__(self, client: Client) -> None:
        self._receive, self._read_packet = client._sock_recv, client.loop_read
        self._chunk, self._position, self._may_receive = b"", 0, False
        client._sock_recv, client.loop_read = self._take, self._read_chunk  # type: ignore[method-assign]

    def _read_chunk(self, max_packets: int = 1) -> MQTTErrorCode:
        """Leaves nothing over, since only the socket can wake the event loop."""
        self._may_receive = True
        while not (failure := self._read_packet()) and self._position < len(self._chunk):
            pass
        return failure

    def _take(self, bufsize: int) -> bytes:
        if self._position >= len(self._chunk):
            if not self._may_receive:
                raise BlockingIOError  # paho keeps its part of a message until the next turn
            self._chunk, self._position, self._may_receive = self._receive(CHUNK_BYTES), 0, False
        self._position += bufsize
        return self._chunk[self._position - bufsize : self._position]


def acknowledge(client: Client, message_ids: Sequence[int]) -> None:
    packets = b"".join(_ACKNOWLEDGEMENT.pack(PUBACK, 2, each) for each in message_ids)
    client._packet_queue(PUBACK, packets, message_ids[-1], 1)
