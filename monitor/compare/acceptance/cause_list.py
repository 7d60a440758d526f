"""The causes that a verification can name, each with its remedy."""

from monitor.compare.acceptance.findings import Cause
from monitor.model.ends import Direction

_CAUSES = {
    "misalignment": (
        "Antenna off centre",
        "Realign both antennas, one at a time, in azimuth and then elevation.",
    ),
    "side_lobe": (
        "Antenna on a side lobe",
        "Sweep each antenna well past its present peak, both ways and in both planes, and lock it "
        "on the highest of the peaks.",
    ),
    "crossed_polarisation": (
        "Crossed polarisation",
        "Check at both ends that the feed has the planned polarisation.",
    ),
    "feeder_loss": (
        "Loss in a feed",
        "Check waveguides, couplers and radomes for water, damage or a wrong part, and measure "
        "the return loss.",
    ),
    "obstruction": (
        "Obstruction",
        "Survey the path for trees, buildings and cranes. Raise an antenna if the first Fresnel "
        "zone is not clear.",
    ),
    "design_data": (
        "Wrong design data",
        "Compare length, antenna sizes, losses and power with what was built, and correct the "
        "design.",
    ),
    "overload": (
        "Receiver near overload",
        "Compare with the radio's highest input level. Lower the far end's power, or fit an "
        "attenuator.",
    ),
    "one_way_loss": (
        "Fault in one direction",
        "Check that direction's transmitter, receiver and diplexer. Swapping one radio tells "
        "which end it is.",
    ),
    "power_control": (
        "Undeclared power control",
        "If the radios use power control, give atpc, a_tx_dbm and b_tx_dbm in the link file.",
    ),
    "tx_power": (
        "Power not as planned",
        "Set the planned power. If the radio uses power control, or sends less in its faster "
        "modes, give atpc or modes in the link file.",
    ),
    "frequency": (
        "Frequency not as planned",
        "Set the licensed channel, or correct the link file.",
    ),
    "skewed_feed": (
        "Skewed feed, or a bad chain",
        "Level the feeds at both ends, and check the weaker chain's cable and coupler.",
    ),
    "modulation_limit": (
        "Modulation capped",
        "Check the highest modulation that the radio is set and licensed for.",
    ),
    "interference": (
        "Interference",
        "Mute the far end and read the level, or scan the channel. Bad cables and connectors can "
        "look the same.",
    ),
    "design_short": (
        "Design short of its target",
        "Alignment cannot close this gap: change the design, or lower the target.",
    ),
    "rain": (
        "Rain",
        "Verify again after some dry hours.",
    ),
    "sway_or_multipath": (
        "Wind sway or multipath",
        "Compare with the wind, and tighten mounts, struts and guy wires. If it stays in calm "
        "weather, look for a reflecting surface on the path.",
    ),
    "no_signal": (
        "No signal",
        "Unless a storm is on the path, check that the far end transmits on the right frequency, "
        "and that the antennas face each other.",
    ),
    "antenna_moved": (
        "Antenna moved, or water in a feed",
        "Unless steady rain or snow explains it, check the mounts, and the feeds for water.",
    ),
    "dropouts": (
        "Dropouts",
        "Unless the crew restarted a radio, check its log, power supply, cables and connectors.",
    ),
    "daily_dip": (
        "Sun on a pole, or dew",
        "By day, the sun may be bending a pole: stiffen it, or mount the antenna lower. By night, "
        "suspect dew on a radome, or multipath.",
    ),
}


def cause(kind: str, direction: Direction | None, evidence: str) -> Cause:
    title, remedy = _CAUSES[kind]
    return Cause(kind, title, direction, evidence, remedy)
