"""Real links' levels, each with a design that matches its own median loss."""

import csv
from collections import defaultdict

import numpy as np

from monitor.alerts.judge import Judge
from monitor.collect.history.reader import HistoryFile
from monitor.inventory.link_file import design_from_fields
from monitor.inventory.prediction import predict_links
from monitor.inventory.revisions import Link, Revision
from monitor.model.series import Series, Stream, merge
from monitor.model.times import LATEST_MS, now_ms
from monitor.settings.service import AlertSettings
from tests.support.needs import shared

# Links with lasting changes or daily swings of their own, as model-labelled in the data's notes.
CHANGED = {
    "germany_2018": {"220", "370"},
    "italy_2022": {"62", "126", "130", "227", "245", "349"},
}


def healthy_directions(name, only=None):
    """Yields (link, samples) for each direction with at least half a day of levels.

    `only` picks links by id, healthy or not.
    """
    folder = shared(f"link-data/{name}")
    with (folder / "inventory.csv").open() as file:
        rows = list(csv.DictReader(file))
    ids = [row["id"] for row in rows]
    parts = defaultdict(list)
    with (folder / "samples.csv.gz").open("rb") as file:
        for batch in HistoryFile(file, {id_: key for key, id_ in enumerate(ids)}, now_ms()):
            for key, series in batch.items():
                parts[key].append(series)
    for (key, _), own in parts.items():
        samples = merge(own)
        rsl_dbm, tsl_dbm = samples.column("rsl_dbm"), samples.column("tsl_dbm")
        is_wanted = ids[key] in only if only else ids[key] not in CHANGED.get(name, ())
        if not is_wanted or np.isfinite(rsl_dbm).sum() < 720:
            continue
        fields = {"id": ids[key], "design_rsl_dbm": np.nanmedian(rsl_dbm).item()}
        fields |= {
            "frequency_ghz": rows[key].get("a_frequency_ghz"),
            "length_km": rows[key].get("length_km"),
        }
        if np.isfinite(tsl_dbm - rsl_dbm).sum() >= 720:
            full_dbm = np.nanmax(tsl_dbm).item()
            level_dbm = full_dbm - np.nanmedian(tsl_dbm - rsl_dbm).item()
            fields |= {"design_rsl_dbm": level_dbm, "a_tx_dbm": full_dbm, "atpc": True}
        design = design_from_fields(fields)
        yield Link(key, ids[key], (Revision(0, design, predict_links([design])[0]),)), samples


def raised(link, samples, kinds=("below_design",)):
    judge = Judge(link, AlertSettings(), None)
    judge.advance(dict.fromkeys(Stream, Series()) | {Stream.SAMPLES_A_TO_B: samples}, 0, LATEST_MS)
    return [alert for alert in judge.changed if alert.kind in kinds]


def with_step(samples, onset_ms, loss_db):
    rsl_dbm = samples.column("rsl_dbm") - loss_db * (samples.time_ms >= onset_ms)
    return Series(samples.time_ms, samples.state, {**samples.columns, "rsl_dbm": rsl_dbm})
