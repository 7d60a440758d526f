"""Put a calculator's inputs through the link prediction, so that the two cannot disagree."""

import re

from monitor.inventory.calculators.inputs import Inputs, needed
from monitor.inventory.design import LinkDesign
from monitor.inventory.prediction import predict_links
from monitor.inventory.results import DirectionPrediction, LinkPrediction
from monitor.model.ends import Direction
from monitor.model.errors import InputError

_COLUMN_OF = {
    "lat": "a_lat",
    "lon": "a_lon",
    "tx_dbm": "a_tx_dbm",
    "tx_gain_dbi": "a_gain_dbi",
    "tx_dish_m": "a_dish_m",
    "tx_loss_db": "a_loss_db",
    "rx_gain_dbi": "b_gain_dbi",
    "rx_dish_m": "b_dish_m",
    "rx_loss_db": "b_loss_db",
    "rsl_dbm": "design_rsl_dbm",
}
# Only the difference between the level and the threshold matters to the outage.
_ANY_LEVEL_DBM = -40.0


def predict_one(given: Inputs) -> tuple[LinkPrediction, DirectionPrediction]:
    if given.lon is not None:
        needed(given.lat, "lat", " with lon")
    if given.lat is not None:
        needed(given.lon, "lon", " with lat")
    columns = {_COLUMN_OF.get(name, name): value for name, value in given if value is not None}
    if given.margin_db is not None:
        columns |= {
            "design_rsl_dbm": _ANY_LEVEL_DBM,
            "threshold_dbm": _ANY_LEVEL_DBM - given.margin_db,
        }
    known = {name: value for name, value in columns.items() if name in LinkDesign.model_fields}
    prediction = predict_links([LinkDesign(id="calculator").model_copy(update=known)])[0]
    return prediction, prediction.directions[Direction.A_TO_B]


def known(side: DirectionPrediction, name: str) -> float:
    """The predicted value, or an InputError that names the inputs which it lacks."""
    value: float | None = getattr(side, name)
    if value is None:
        reason = re.sub(r"length_km \([^)]*\)", "length_km", side.unknown[name])
        reason = reason.replace("a_lat, a_lon, b_lat and b_lon", "lat and lon")
        raise InputError(re.sub(r" \(or (?:the ITU's|a_ground_m)[^)]*\)", "", reason))
    return value


def warnings_of(prediction: LinkPrediction, *kinds: str) -> list[str]:
    messages = [finding.message for finding in prediction.findings if finding.kind in kinds]
    bare = (re.sub(r"^(?:Both ways|From . to .), ", "", message) for message in messages)
    return list(dict.fromkeys(message[0].upper() + message[1:] for message in bare))


def assumptions_of(prediction: LinkPrediction, *, about_gas: bool) -> list[str]:
    return [
        note
        for note in prediction.assumptions
        if note.startswith("Gas") == about_gas and not note.startswith("Only one end")
    ]
