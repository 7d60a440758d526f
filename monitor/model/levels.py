"""Tell levels from the numbers that stand in for them, whatever the radio.

A family's own placeholders are in its data file; these rules hold for all input.
"""

from monitor.model.readings import State

# No modem locks this low, so a level under it is the receiver's own noise.
RSL_FLOOR_DBM = -99.0
RSL_LOWEST_NOISE_DBM = -120.0
RSL_CEILING_DBM = 0.0
RSL_PLACEHOLDERS = (-9999, -9900, -1000, -999, -128, -127, -120, -100, -99.9, -99, 0, 99, 255)
TSL_RANGE_DBM = (-50.0, 50.0)
SNR_RANGE_DB = (-30.0, 90.0)


def rsl_state(rsl_dbm: float | None) -> State:
    if rsl_dbm is None or rsl_dbm != rsl_dbm:
        return State.EMPTY
    if RSL_FLOOR_DBM < rsl_dbm < RSL_CEILING_DBM:
        return State.LEVEL
    # Rounded, because -99.9 often arrives by way of a 32-bit float.
    if round(rsl_dbm, 3) in RSL_PLACEHOLDERS:
        return State.PLACEHOLDER
    if RSL_LOWEST_NOISE_DBM < rsl_dbm < RSL_FLOOR_DBM:
        return State.NO_SIGNAL
    return State.IMPLAUSIBLE


def within(value: float | None, limits: tuple[float, float]) -> float | None:
    """The value if it lies within the limits, else None."""
    return value if value is not None and limits[0] <= value <= limits[1] else None
