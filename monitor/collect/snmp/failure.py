"""Why a radio could not be read."""

from monitor.model.readings import State


class PollError(Exception):
    """`detail` is stored with every failed reading, so it holds no counter and no secret."""

    def __init__(self, state: State, detail: str) -> None:
        super().__init__(detail)
        self.state = state
        self.detail = detail
