"""The `budget` calculator."""

from calc import antennas
from monitor.inventory.calculators.answer import Answer, Working
from monitor.inventory.calculators.inputs import Inputs, needed
from monitor.inventory.calculators.one_link import assumptions_of, known, predict_one, warnings_of


def budget(given: Inputs) -> Answer:
    work = Working()
    frequency_ghz = needed(given.frequency_ghz, "frequency_ghz")
    work.add("tx_dbm", "Transmit power", given.tx_dbm, "dBm")
    work.add("tx_loss_db", "Loss at the sender", given.tx_loss_db, "dB")
    _antenna(work, "tx", "Sending", given.tx_gain_dbi, given.tx_dish_m, frequency_ghz)
    prediction, side = predict_one(given)
    work.add("eirp_dbm", "EIRP", side.eirp_dbm, "dBm", "power − loss + gain")
    formula = "92.45 + 20 log f + 20 log d"
    work.add("free_space_loss_db", "Free-space loss", side.free_space_loss_db, "dB", formula)
    work.add("gas_loss_db", "Gas loss", side.gas_loss_db, "dB", "oxygen and water vapour")
    work.add("other_loss_db", "Other loss", given.other_loss_db, "dB")
    _antenna(work, "rx", "Receiving", given.rx_gain_dbi, given.rx_dish_m, frequency_ghz)
    work.add("rx_loss_db", "Loss at the receiver", given.rx_loss_db, "dB")
    rsl_dbm = known(side, "design_rsl_dbm")
    work.add("rsl_dbm", "Received level", rsl_dbm, "dBm", "EIRP − losses + gain")
    if given.required_snr_db is not None or given.noise_figure_db is not None:
        needed(given.bandwidth_mhz, "bandwidth_mhz", " for the noise floor")
        needed(given.noise_figure_db, "noise_figure_db", " for the noise floor")
    work.add("noise_floor_dbm", "Noise floor", side.noise_floor_dbm, "dBm", "kTB + noise figure")
    work.add("carrier_to_noise_db", "C/N", side.carrier_to_noise_db, "dB", "level − noise floor")
    formula = "noise floor + required SNR" if given.threshold_dbm is None else ""
    work.add("threshold_dbm", "Threshold", side.threshold_dbm, "dBm", formula)
    work.add("margin_db", "Flat fade margin", side.design_margin_db, "dB", "level − threshold")
    summary = f"The received level is {rsl_dbm:.1f} dBm"
    if side.design_margin_db is not None:
        summary += f", a flat fade margin of {side.design_margin_db:.1f} dB"
    return work.answer(
        f"{summary}.",
        "P.525 and P.676-13",
        warnings_of(prediction, "no_margin", "overload", "threshold_implausible"),
        assumptions_of(prediction, about_gas=True),
    )


def _antenna(
    work: Working, end: str, role: str, gain_dbi: float | None, dish_m: float | None, f_ghz: float
) -> None:
    how = ""
    if gain_dbi is None:
        dish_m = needed(dish_m, f"{end}_gain_dbi", f", or {end}_dish_m")
        gain_dbi, how = float(antennas.dish_gain_dbi(dish_m, f_ghz)), "10 log(0.55·(π·D/λ)²)"
    work.add(f"{end}_gain_dbi", f"{role} antenna's gain", gain_dbi, "dBi", how)
    if dish_m is not None:
        width_deg = antennas.beam_width_deg(dish_m, f_ghz)
        work.add(f"{end}_beam_width_deg", "Its beam width", width_deg, "°", "70·λ/D")
