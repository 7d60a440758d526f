"""The demo's links, and what has happened to them. Every place name is invented."""

from types import MappingProxyType
from typing import NamedTuple

from monitor.model.ends import End
from monitor.simulate.plan import Plan, Site
from monitor.simulate.radios import AVIAT_WTM, CAMBIUM_PTP670, CERAGON, SIAE, SIAE_E_BAND
from monitor.simulate.rain import DAY_S, HOUR_S, Cell

# Name, code, km east, km north, antenna height above sea level.
_CORVEDON = Site("Corvedon Hill", "COR", 0, 0, 335)
_MARLBECK = Site("Marlbeck Exchange", "MAR", 3.4, 1.2, 160)
_TANSWICK = Site("Tanswick Depot", "TAN", 4.6, 2.5, 145)
_ELVERSTOW = Site("Elverstow", "ELV", 4.1, -5.3, 210)
_HALLOWBY = Site("Hallowby Beacon", "HAL", -21, 37, 410)
_PENDRAKE = Site("Pendrake Moor", "PEN", -27, -16, 380)
_OXMERE = Site("Oxmere Water Tower", "OXM", -6, 28, 240)
_WRENFOLD = Site("Wrenfold", "WRE", -29, 31.5, 265)
_SKELDRAY = Site("Skeldray Quarry", "SKE", -13, 46, 300)
_BRACKHOLT = Site("Brackholt", "BRA", -17, -24, 220)
_DUNMARROW = Site("Dunmarrow", "DUN", -32, -11, 290)
_YARNLEY = Site("Yarnley Cross", "YAR", -38, -25, 250)
_FERNSBY = Site("Fernsby Farm", "FER", -3.5, 32, 190)

# Ends, region, radio, GHz, polarisation, dish diameter in m, transmit power in dBm.
_STORM_DOWN = Plan(_CORVEDON, _MARLBECK, "Central", CERAGON, 38, "H", 0.3, 12)
_STORM_E_BAND = Plan(
    _MARLBECK, _TANSWICK, "Central", SIAE_E_BAND, 80, "V", 0.3, 10, channel_mhz=500
)
_STORM_FADED = Plan(_MARLBECK, _ELVERSTOW, "Central", AVIAT_WTM, 23, "H", 0.3, 18, atpc=True)
_MISALIGNED = Plan(
    _HALLOWBY, _WRENFOLD, "North", AVIAT_WTM, 18, "V", 0.6, 12, availability_target_pct=99.999
)
_WET_FEED = Plan(
    _PENDRAKE, _BRACKHOLT, "South", AVIAT_WTM, 15, "V", 0.6, 20, availability_target_pct=99.999
)
_DEAD = Plan(_PENDRAKE, _DUNMARROW, "South", SIAE, 23, "V", 0.6, 15)
_UNHEARD = Plan(_OXMERE, _FERNSBY, "North", CERAGON, 26, "V", 0.3, 18)
_SHORT = Plan(
    _HALLOWBY, _SKELDRAY, "North", CERAGON, 23, "H", 0.3, 15, availability_target_pct=99.995
)

PLANS = (
    Plan(
        _CORVEDON,
        _HALLOWBY,
        "North",
        AVIAT_WTM,
        6.7,
        "V",
        1.8,
        26,
        atpc=True,
        availability_target_pct=99.999,
    ),
    Plan(
        _CORVEDON,
        _PENDRAKE,
        "South",
        CERAGON,
        7.5,
        "H",
        1.2,
        26,
        atpc=True,
        availability_target_pct=99.999,
    ),
    Plan(_HALLOWBY, _OXMERE, "North", SIAE, 11, "V", 1.2, 21, atpc=True),
    Plan(_PENDRAKE, _YARNLEY, "South", CAMBIUM_PTP670, 6, "V", 0.6, 23, channel_mhz=20),
    _UNHEARD,
    _STORM_DOWN,
    _STORM_E_BAND,
    _STORM_FADED,
    _MISALIGNED,
    _WET_FEED,
    _DEAD,
    _SHORT,
)


class Damage(NamedTuple):
    """A lasting loss in both directions. Times are from the start of the demo."""

    start_s: float
    duration_s: float
    loss_db: float


_LEAKS = tuple(
    Damage(-days * DAY_S, 3 * HOUR_S, loss_db)
    for days, loss_db in ((44.3, 1.2), (31.6, 1.5), (20.2, 1.8), (8.7, 1.5))
)
DAMAGE = MappingProxyType({_MISALIGNED.id: (Damage(-23.4 * DAY_S, 600, 9),), _WET_FEED.id: _LEAKS})
DEATH_S = MappingProxyType({(_DEAD.id, End.B): -5 * HOUR_S})
LAST_ANSWER_S = MappingProxyType({**DEATH_S, (_UNHEARD.id, End.B): -2 * HOUR_S})

SCRIPTED_RAIN = (
    # A slow storm over Marlbeck, and a short cloudburst inside it.
    Cell(10 * 60, 60 * 60, 3.8, -0.5, 5, 1, 6, 30),
    Cell(-12 * 60, 6 * 60, 1.2, 0.4, 5, 1, 1.8, 60),
    # The rains that get into the feed.
    *(Cell(leak.start_s + HOUR_S, 4 * HOUR_S, -22, -20, 20, 5, 35, 6) for leak in _LEAKS),
)

STORIES = MappingProxyType(
    {
        _STORM_DOWN.id: "A storm is passing over, and a cloudburst has just cut it for minutes.",
        _STORM_E_BAND.id: "The storm is fading this 80 GHz hop deeply, and it will recover.",
        _STORM_FADED.id: "In the storm, power control is at its limit and modulation has dropped.",
        _MISALIGNED.id: "A dish was knocked out of alignment 23 days ago: 9 dB lost both ways.",
        _WET_FEED.id: "Water is getting into a feed: four rains in six weeks have cost 6 dB.",
        _DEAD.id: f"The radio at {_DEAD.b.name} died five hours ago; the far end hears nothing.",
        _UNHEARD.id: f"The radio at {_UNHEARD.b.name} works, but has not answered for two hours.",
        _SHORT.id: "Built as designed, but its dishes are too small for its 99.995 % target.",
    }
)
