"""Take in samples from a history file or an HTTP body."""

from collections.abc import Iterable
from typing import BinaryIO

from pydantic import BaseModel

from monitor.collect.posted import read_posted
from monitor.compare.silence import Listening
from monitor.model.errors import InputError, Problem
from monitor.model.times import now_ms
from monitor.operations.catch_up import catch_up
from monitor.operations.fleet import Fleet
from monitor.operations.live import judge_live, store_live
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


class Progress:
    """Told of each step of an import. This one ignores them."""

    def stored(self, rows: int) -> None:
        pass

    def judged(self, links_done: int, links_in_all: int) -> None:
        pass


def import_history(fleet: Fleet, stream: BinaryIO, progress: Progress) -> SamplesImported:
    """Store, then judge. If it is interrupted, running it again finishes the work."""
    # pyarrow is large, and a service that only polls should not have to hold it.
    from monitor.collect.history.reader import HistoryFile

    link_keys = {link.id: link.key for link in fleet.inventory().by_id.values()}
    history_file = HistoryFile(stream, link_keys, now_ms())
    added = store_history(fleet, history_file, progress)
    rejections = history_file.rejections
    return _report(added, rejections.count, rejections.first, history_file.warnings)


def store_history(fleet: Fleet, batches: Iterable[Batch], progress: Progress) -> Added:
    added = Added()
    try:
        for batch in batches:
            with fleet.database.write() as tx:
                ingest.add_history(tx, batch, added)
            progress.stored(added.new + added.duplicates)
    except InputError as error:
        if not added.new:
            raise
        raise InputError(
            f"{error.message} The {added.new:,} rows before that are stored. Import the mended "
            "file to add the rest and judge them; no row will be doubled.",
            error.problems,
        ) from None
    catch_up(fleet, progress.judged)
    return added


def take_posted(fleet: Fleet, body: bytes, listening: Listening) -> SamplesImported:
    """Posted JSON is live data. It is judged before the answer, so the next read shows it."""
    posted = read_posted(body, fleet.inventory().by_id, listening.now_ms)
    added = store_live(fleet, posted.rows)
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
