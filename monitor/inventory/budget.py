"""One direction's levels in clear air: power, received level, threshold and margins."""

from dataclasses import dataclass

from calc import adaptive, antennas, noise
from monitor.inventory.design import LinkDesign, first_known
from monitor.inventory.modes import Mode, ModeTable
from monitor.model.ends import Direction, End

# A stated threshold is often a table's figure, rounded.
SAME_THRESHOLD_DB = 0.5


@dataclass(frozen=True, slots=True)
class Budget:
    design_tx_dbm: float | None
    highest_tx_dbm: float | None
    has_power_reserve: bool
    power_reserve_db: float | None
    eirp_dbm: float | None
    computed_rsl_dbm: float | None
    design_rsl_dbm: float | None
    threshold_dbm: float | None
    noise_floor_dbm: float | None
    carrier_to_noise_db: float | None
    design_margin_db: float | None
    modes: list[Mode]  # those in use, the most robust first

    def tx_dbm(self, mode: Mode) -> float | None:
        return _mode_tx_dbm(self.design_tx_dbm, mode)

    def margin_db(self, mode: Mode, level_dbm: float | None) -> float | None:
        """How far the path can fade before the mode, at its own power, is down to this level."""
        rsl_dbm = _rsl_in_mode_dbm(self.design_rsl_dbm, self.design_tx_dbm, mode)
        return None if rsl_dbm is None or level_dbm is None else rsl_dbm - level_dbm


def budget_of(
    design: LinkDesign, direction: Direction, path_loss_db: float | None, table: ModeTable | None
) -> Budget:
    sender, receiver = direction.sender, direction.receiver
    threshold_dbm = first_known(design.at(receiver, "threshold_dbm"), design.threshold_dbm)
    modes = _modes_in_use(table, threshold_dbm)
    robust = modes[0] if modes else None
    floor_dbm = None
    if design.bandwidth_mhz is not None and design.noise_figure_db is not None:
        floor_dbm = float(noise.noise_floor_dbm(design.bandwidth_mhz, design.noise_figure_db))
    if threshold_dbm is None and robust:
        threshold_dbm = robust.lowest_dbm
    if threshold_dbm is None and floor_dbm is not None and design.required_snr_db is not None:
        threshold_dbm = floor_dbm + design.required_snr_db

    tx_dbm = first_known(design.at(sender, "tx_dbm"), robust.max_tx_dbm if robust else None)
    eirp_dbm, computed_dbm = _computed_levels_dbm(design, direction, tx_dbm, path_loss_db)
    rsl_dbm = first_known(
        design.at(receiver, "design_rsl_dbm"), design.design_rsl_dbm, computed_dbm
    )
    best_dbm = _rsl_in_mode_dbm(rsl_dbm, tx_dbm, robust) if robust else rsl_dbm
    highest_dbm = _mode_tx_dbm(tx_dbm, robust) if robust else tx_dbm
    has_power_per_mode = robust is not None and robust.max_tx_dbm is not None
    return Budget(
        design_tx_dbm=tx_dbm,
        highest_tx_dbm=highest_dbm,
        has_power_reserve=bool(design.atpc) or has_power_per_mode,
        power_reserve_db=_power_reserve_db(design, best_dbm, highest_dbm, modes),
        eirp_dbm=eirp_dbm,
        computed_rsl_dbm=computed_dbm,
        design_rsl_dbm=rsl_dbm,
        threshold_dbm=threshold_dbm,
        noise_floor_dbm=floor_dbm,
        carrier_to_noise_db=None if rsl_dbm is None or floor_dbm is None else rsl_dbm - floor_dbm,
        design_margin_db=(
            None if best_dbm is None or threshold_dbm is None else best_dbm - threshold_dbm
        ),
        modes=modes,
    )


def gain_dbi(design: LinkDesign, end: End, frequency_ghz: float | None) -> float | None:
    stated_dbi, dish_m = design.at(end, "gain_dbi"), design.at(end, "dish_m")
    if stated_dbi is not None or dish_m is None or frequency_ghz is None:
        return stated_dbi
    return float(antennas.dish_gain_dbi(dish_m, frequency_ghz))


def _computed_levels_dbm(
    design: LinkDesign, direction: Direction, tx_dbm: float | None, path_loss_db: float | None
) -> tuple[float | None, float | None]:
    """EIRP and the received level."""
    frequency_ghz = design.frequency_of(direction)
    tx_gain_dbi = gain_dbi(design, direction.sender, frequency_ghz)
    if tx_dbm is None or tx_gain_dbi is None:
        return None, None
    eirp_dbm = tx_dbm + tx_gain_dbi - (design.at(direction.sender, "loss_db") or 0)
    rx_gain_dbi = gain_dbi(design, direction.receiver, frequency_ghz)
    if rx_gain_dbi is None or path_loss_db is None:
        return eirp_dbm, None
    loss_db = (design.at(direction.receiver, "loss_db") or 0) + (design.other_loss_db or 0)
    return eirp_dbm, eirp_dbm - path_loss_db + rx_gain_dbi - loss_db


def _modes_in_use(table: ModeTable | None, stated_dbm: float | None) -> list[Mode]:
    """A stated threshold says that the radio is not set to use the modes more robust than it."""
    modes = sorted(table.modes if table else (), key=lambda mode: mode.leaves_at_dbm)
    while stated_dbm is not None and len(modes) > 1:
        if modes[0].lowest_dbm >= stated_dbm - SAME_THRESHOLD_DB and modes[0].threshold_dbm:
            break
        del modes[0]
    return modes


def _mode_tx_dbm(design_tx_dbm: float | None, mode: Mode) -> float | None:
    """The design's power is the configured or licensed limit, so no mode exceeds it."""
    if design_tx_dbm is None or mode.max_tx_dbm is None:
        return design_tx_dbm
    return min(design_tx_dbm, mode.max_tx_dbm)


def _rsl_in_mode_dbm(rsl_dbm: float | None, tx_dbm: float | None, mode: Mode) -> float | None:
    if rsl_dbm is None or tx_dbm is None or mode.max_tx_dbm is None:
        return rsl_dbm
    return rsl_dbm - max(tx_dbm - mode.max_tx_dbm, 0)


def _power_reserve_db(
    design: LinkDesign, best_dbm: float | None, highest_dbm: float | None, modes: list[Mode]
) -> float | None:
    """The power that the sender holds back in clear air, by ATPC or in its fastest mode."""
    reserves_db = []
    if highest_dbm is not None and modes and modes[-1].max_tx_dbm is not None:
        reserves_db.append(max(highest_dbm - modes[-1].max_tx_dbm, 0))
    if design.atpc and best_dbm is not None and design.atpc_target_dbm is not None:
        range_db = 100 if design.atpc_range_db is None else design.atpc_range_db
        reserve_db = adaptive.power_reserve_db(best_dbm, design.atpc_target_dbm, range_db)
        reserves_db.append(float(reserve_db))
    return max(reserves_db, default=None)
