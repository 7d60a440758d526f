"""Verify real links against designs that are set from their own clear-sky levels."""

import csv
from collections import defaultdict

import numpy as np

from monitor.collect.history.reader import HistoryFile
from monitor.compare.acceptance.assess import EARLIER_MS, assess
from monitor.inventory.link_file import design_from_fields
from monitor.inventory.prediction import predict_links
from monitor.inventory.revisions import Revision
from monitor.model.ends import Direction
from monitor.model.series import Stream, merge
from monitor.model.times import DAY_MS, now_ms
from tests.support.needs import shared

# How an operator may write the design, and which difference between the directions it leaves.
FORMS = {
    "level only": "rsl_dbm",
    "usual power": "rsl_dbm",
    "full power, atpc": "loss_db",
    "full power, undeclared": "loss_db",
}
_AGREE_DB = 1.5
_LOWEST_WORKING_DBM = -85


def real_links(name):
    """{id: {direction: samples}}, for the links that work both ways for at least half a day."""
    folder = shared(f"link-data/{name}")
    with (folder / "inventory.csv").open() as file:
        ids = [row["id"] for row in csv.DictReader(file)]
    parts = defaultdict(list)
    with (folder / "samples.csv.gz").open("rb") as file:
        for batch in HistoryFile(file, {id_: key for key, id_ in enumerate(ids)}, now_ms()):
            for key, series in batch.items():
                parts[key].append(series)
    links = {
        id_: {each: merge(parts[key, Stream.samples_of(each)]) for each in Direction}
        for key, id_ in enumerate(ids)
    }
    return {id_: link for id_, link in links.items() if all(map(_works, link.values()))}


def _works(samples):
    rsl_dbm = samples.column("rsl_dbm")
    is_paired = np.isfinite(samples.column("tsl_dbm") - rsl_dbm)
    return is_paired.sum() >= 720 and np.nanmedian(rsl_dbm) > _LOWEST_WORKING_DBM


def design_for(link, form, raised_db=0.0):
    """One level for both directions, from the medians of all the data. None if they disagree."""
    rsl, tsl = ([own.column(name) for own in link.values()] for name in ("rsl_dbm", "tsl_dbm"))
    medians = {
        "rsl_dbm": [np.nanmedian(each) for each in rsl],
        "loss_db": [np.nanmedian(sent - received) for sent, received in zip(tsl, rsl, strict=True)],
    }
    if np.ptp(medians[FORMS[form]]) > _AGREE_DB:
        return None
    fields = {"design_rsl_dbm": np.mean(medians["rsl_dbm"])}
    if form == "usual power":
        fields |= {"a_tx_dbm": np.nanmedian(tsl[0]), "b_tx_dbm": np.nanmedian(tsl[1])}
    elif form != "level only":
        full_dbm = max(np.nanmax(each) for each in tsl)
        fields = {"design_rsl_dbm": full_dbm - np.mean(medians["loss_db"])}
        fields |= {"a_tx_dbm": full_dbm, "b_tx_dbm": full_dbm}
    fields["design_rsl_dbm"] += raised_db
    fields = {name: float(value) for name, value in fields.items()}
    design = design_from_fields({"id": "real", "atpc": form == "full power, atpc", **fields})
    return Revision(0, design, predict_links([design])[0])


def days_of(link):
    time_ms = link[Direction.A_TO_B].time_ms
    return range(time_ms[0], time_ms[-1] - DAY_MS // 2, DAY_MS)


def assessed(link, revision, from_ms, length_ms=DAY_MS, earlier_ms=EARLIER_MS):
    def cut(*period):
        return {each: own.between(*period) for each, own in link.items()}

    window = cut(from_ms, from_ms + length_ms)
    return assess(revision, window, 3.0, lambda: cut(from_ms - earlier_ms, from_ms))
