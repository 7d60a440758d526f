"""Hand readings to the store in batches, and release their receipts after the commit."""

import asyncio
from collections.abc import Iterable
from functools import partial

from monitor.collect.mqtt.receipts import Receipt
from monitor.collect.mqtt.tally import Tally
from monitor.collect.sink import ReadingSink
from monitor.model.readings import Reading

RETRY_S = 1.0
MOST_UNCOMMITTED_READINGS = 20_000


class Outbox:
    def __init__(self, sink: ReadingSink, tally: Tally) -> None:
        self._sink = sink
        self._tally = tally
        self._readings: list[Reading] = []
        self._receipts: list[Receipt] = []
        self._uncommitted = 0
        self._progress = asyncio.Event()
        self._is_closed = False

    def add(self, reading: Reading, receipts: Iterable[Receipt]) -> None:
        """Takes over one hold on each receipt."""
        if not self._readings:
            asyncio.get_running_loop().call_soon(self._send_batch)
        self._readings.append(reading)
        self._receipts += receipts
        self._uncommitted += 1

    async def wait_for_room(self) -> None:
        await self._wait_until_at_most(MOST_UNCOMMITTED_READINGS)

    async def wait_until_stored(self) -> None:
        await self._wait_until_at_most(0)

    def close(self) -> None:
        self._is_closed = True

    async def _wait_until_at_most(self, uncommitted: int) -> None:
        while self._uncommitted > uncommitted:
            self._progress.clear()
            await self._progress.wait()

    def _send_batch(self) -> None:
        readings, self._readings = self._readings, []
        receipts, self._receipts = self._receipts, []
        self._submit(readings, receipts)

    def _submit(self, readings: list[Reading], receipts: list[Receipt]) -> None:
        if not self._is_closed:
            self._tally.uncommitted.set(self._uncommitted)
            commit = self._sink.submit(readings)
            commit.add_done_callback(partial(self._finished, readings, receipts))

    def _finished(
        self, readings: list[Reading], receipts: list[Receipt], commit: asyncio.Future[None]
    ) -> None:
        if commit.cancelled() or commit.exception() is not None:
            # A broker sends a message again only on a new connection, so the retry is ours.
            self._tally.not_stored()
            asyncio.get_running_loop().call_later(RETRY_S, self._submit, readings, receipts)
            return
        for receipt in receipts:
            receipt.release()
        self._uncommitted -= len(readings)
        self._tally.uncommitted.set(self._uncommitted)
        self._tally.stored(readings)
        self._progress.set()
