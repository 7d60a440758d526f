"""Take in samples from a history file or an HTTP body."""

from collections.abc import Callable, Iterable
from contextlib import closing
from typing import BinaryIO

from pydantic import BaseModel

from monitor.collect.history.options import HistoryOptions
from monitor.collect.posted import read_posted
from monitor.compare.silence import Listening
from monitor.files.understanding import HistoryUnderstanding
from monitor.model.errors import InputError, Problem
from monitor.model.times import now_ms
from monitor.operations.catch_up import catch_up
from monitor.operations.fleet import Fleet
from monitor.operations.intake import store_live
from monitor.operations.live import judge_live
from monitor.operations.views import time_or_none
from monitor.store import ingest
from monitor.store.ingest import Added, Batch

_PROBLEMS_SHOWN = 20


class SamplesImported(BaseModel):
    imported: int
    duplicates: int
    rejected: int
    without_level: int  # imported rows that are empty or hold a placeholder
    problems: list[Problem]  # the first of the rejected rows
    warnings: list[str]


class HistoryImported(SamplesImported):
    skipped: int  # rows left out on purpose, as the warnings say
    dry_run: bool
    file: HistoryUnderstanding
    links: int  # that the file has rows of
    first_time: str | None
    last_time: str | None


class Progress:
    """Told of each step of an import. This one ignores them."""

    def checked(self, rows: int) -> None:
        pass

    def stored(self, rows: int) -> None:
        pass

    def judged(self, links_done: int, links_in_all: int) -> None:
        pass


def import_history(
    fleet: Fleet,
    stream: BinaryIO,
    progress: Progress,
    *,
    name: str = "",
    options: HistoryOptions | None = None,
    dry_run: bool = False,
) -> HistoryImported:
    """Check, store, then judge. If it is interrupted, running it again finishes the work."""
    # pyarrow is large, and a service that only polls should not have to hold it.
    from monitor.collect.history.reader import HistoryFile

    links, today_ms = fleet.inventory().by_id.values(), now_ms()
    link_keys = {link.id: link.key for link in links}
    designs = [link.revision_at(today_ms).design for link in links]
    file = HistoryFile(stream, link_keys, today_ms, name=name, designs=designs, options=options)
    with closing(file):
        file.check(progress.checked)
        file.refuse_if_mostly_bad()
        if dry_run:
            added = _count_history(fleet, file)
        else:
            added = store_history(fleet, file, progress, lambda: file.given)
    report = _report(added, file.rejections.count, file.rejections.first, file.warnings)
    return HistoryImported(
        **dict(report),
        skipped=file.skipped,
        dry_run=dry_run,
        file=file.understanding,
        links=len(file.link_keys),
        first_time=time_or_none(min(file.span_ms, default=None)),
        last_time=time_or_none(max(file.span_ms, default=None)),
    )


def store_history(
    fleet: Fleet,
    batches: Iterable[Batch],
    progress: Progress,
    rows_given: Callable[[], int] | None = None,
) -> Added:
    """`rows_given` counts as the check did, where the batches join several rows into a record."""
    added = Added()
    for batch in batches:
        with fleet.database.write() as tx:
            ingest.add_history(tx, batch, added)
        progress.stored(rows_given() if rows_given else added.new + added.duplicates)
    catch_up(fleet, progress.judged)
    return added


def _count_history(fleet: Fleet, batches: Iterable[Batch]) -> Added:
    added = Added()
    for batch in batches:
        with fleet.database.read() as tx:
            ingest.count_history(tx, batch, added)
    return added


class PostedRejections:
    count = 0


def take_posted(fleet: Fleet, body: bytes, listening: Listening) -> SamplesImported:
    """Posted JSON is live data. It is judged before the answer, so the next read shows it."""
    posted = read_posted(body, fleet.inventory().by_id, listening.now_ms)
    fleet.kept(PostedRejections).count += len(posted.problems)
    added = store_live(fleet, posted.rows, listening.now_ms)
    judge_live(fleet, listening)
    return _report(added, len(posted.problems), posted.problems[:_PROBLEMS_SHOWN], [])


def _report(
    added: Added, rejected: int, problems: list[Problem], warnings: list[str]
) -> SamplesImported:
    if rejected and not (added.new or added.duplicates):
        raise InputError(f"Nothing was imported: every row ({rejected:,}) was rejected.", problems)
    if added.conflicts:
        warnings.append(
            f"{added.conflicts:,} of the duplicates give another level than the one stored for "
            "the same time. The first was kept."
        )
    return SamplesImported(
        imported=added.new,
        duplicates=added.duplicates,
        rejected=rejected,
        without_level=added.without_level,
        problems=problems,
        warnings=warnings,
    )
