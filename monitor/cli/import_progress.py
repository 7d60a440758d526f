"""The progress bar of `samples import`, on standard error."""

import os
from typing import BinaryIO, Self

from rich import progress as bars

from monitor.cli.output import make_console
from monitor.operations.imports import Progress


class ImportProgress(Progress):
    def __init__(self, stream: BinaryIO) -> None:
        self._stream, self._size = stream, os.fstat(stream.fileno()).st_size
        self._bars = bars.Progress(
            bars.TextColumn("{task.description}"),
            bars.BarColumn(),
            bars.TaskProgressColumn(),
            bars.TextColumn("{task.fields[count]}"),
            bars.TimeRemainingColumn(elapsed_when_finished=True),
            console=make_console(stderr=True),
            redirect_stdout=False,
        )
        self._checking = self._bars.add_task("Checking", total=self._size, count="", visible=False)
        self._storing = self._bars.add_task("Storing", count="", visible=False, start=False)
        self._judging = self._bars.add_task("Judging", count="", visible=False, start=False)

    def __enter__(self) -> Self:
        self._bars.start()
        return self

    def __exit__(self, failure: type[BaseException] | None, *_details: object) -> None:
        if not failure:
            self._bars.update(self._checking, completed=self._size)
        self._bars.stop()

    def checked(self, rows: int) -> None:
        read = self._stream.tell()
        self._bars.update(self._checking, completed=read, count=f"{rows:,} rows", visible=True)
        self._bars.update(self._storing, total=rows)

    def stored(self, rows: int) -> None:
        self._bars.update(self._checking, completed=self._size)
        self._bars.start_task(self._storing)
        self._bars.update(self._storing, completed=rows, count=f"{rows:,} rows", visible=True)

    def judged(self, links_done: int, links_in_all: int) -> None:
        self._bars.start_task(self._judging)
        count = f"{links_done:,} links"
        self._bars.update(
            self._judging, completed=links_done, total=links_in_all, count=count, visible=True
        )
