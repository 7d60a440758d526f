"""Acknowledge messages in the order of their arrival, each once all its readings are stored."""

from collections import deque
from collections.abc import Callable


class Receipt:
    """Held while a message is being read, and once for each reading that is not yet committed."""

    __slots__ = ("_book", "holds", "message_id")

    def __init__(self, book: "ReceiptBook", message_id: int) -> None:
        self._book = book
        self.message_id = message_id
        self.holds = 1

    def hold(self) -> None:
        self.holds += 1

    def release(self) -> None:
        self.holds -= 1
        self._book.settle()


class ReceiptBook:
    """The receipts of one connection. Message ids mean nothing on the next."""

    def __init__(self, acknowledge: Callable[[int], None]) -> None:
        self._acknowledge = acknowledge
        self._open: deque[Receipt] = deque()

    def issue(self, message_id: int, qos: int) -> Receipt:
        receipt = Receipt(self, message_id)
        if qos:
            self._open.append(receipt)
        return receipt

    def settle(self) -> None:
        while self._open and not self._open[0].holds:
            self._acknowledge(self._open.popleft().message_id)
