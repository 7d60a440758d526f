"""The `shadow` calculator."""

from calc import shadow
from monitor.inventory.calculators.answer import Answer, Working
from monitor.inventory.calculators.inputs import Inputs, needed
from monitor.model.errors import InputError


def shadow_margin(given: Inputs) -> Answer:
    sigma_db, exponent = needed(given.sigma_db, "sigma_db"), given.path_loss_exponent
    margin_db = given.margin_db
    if margin_db is None:
        wanted_pct = needed(given.reliability_pct, "reliability_pct", ", or margin_db")
        margin_db = float(
            shadow.edge_margin_db(wanted_pct, sigma_db)
            if exponent is None
            else shadow.area_margin_db(wanted_pct, sigma_db, exponent)
        )
    elif given.reliability_pct is not None:
        raise InputError("Give reliability_pct or margin_db, but not both.")
    edge_pct = shadow.edge_reliability_pct(margin_db, sigma_db)
    work = Working()
    work.add("z", "Standard deviations z", margin_db / sigma_db, "", "of the normal distribution")
    work.add("margin_db", "Shadow margin at the edge", margin_db, "dB", "z·σ")
    work.add("edge_reliability_pct", "Places covered at the edge", edge_pct, "%", "Φ(z)")
    summary = f"A margin of {margin_db:.1f} dB covers {edge_pct:.4g} % of places at the edge"
    if exponent is not None:
        area_pct = shadow.area_reliability_pct(margin_db, sigma_db, exponent)
        work.add("area_reliability_pct", "Places covered in the cell", area_pct, "%", "Jakes")
        summary += f", and {area_pct:.4g} % of the whole cell"
    return work.answer(f"{summary}.", "log-normal shadowing")
