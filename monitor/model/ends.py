"""The two ends of a link, and the two directions between them."""

from enum import StrEnum


class End(StrEnum):
    A = "a"
    B = "b"

    @property
    def far(self) -> "End":
        return End.B if self is End.A else End.A

    @property
    def receives(self) -> "Direction":
        return Direction.B_TO_A if self is End.A else Direction.A_TO_B


class Direction(StrEnum):
    A_TO_B = "a_to_b"
    B_TO_A = "b_to_a"

    @classmethod
    def parse(cls, text: str) -> "Direction":
        """Also takes `1` and `2`, as history files write them."""
        name = text.strip().lower()
        try:
            return cls({"1": "a_to_b", "2": "b_to_a"}.get(name, name))
        except ValueError:
            raise ValueError(
                f"{text[:40]!r} is no direction; write a_to_b or 1, or b_to_a or 2"
            ) from None

    @property
    def sender(self) -> End:
        return End.A if self is Direction.A_TO_B else End.B

    @property
    def receiver(self) -> End:
        return self.sender.far
