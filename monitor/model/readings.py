"""What one radio says at one time."""

from dataclasses import dataclass
from enum import IntEnum, IntFlag

from monitor.model.ends import End


class State(IntEnum):
    """Whether a reading holds a received level and, if not, why.

    The numbers are stored. Add new ones; never change or reuse one.
    """

    LEVEL = 0
    NO_SIGNAL = 1  # the radio says that it receives nothing
    INTERVAL = 2  # only the lowest and highest level of an interval
    # The rest are kinds of "no reading".
    EMPTY = 3
    PLACEHOLDER = 4
    IMPLAUSIBLE = 5
    TIMEOUT = 6
    AUTHENTICATION = 7
    MISSING_OBJECT = 8
    UNKNOWN_FAMILY = 9
    UNREACHABLE = 10  # the host name does not resolve, or the network refuses
    MISCONFIGURED = 11  # the link names a credential, family or carrier that cannot be used


class Flag(IntFlag):
    """Marks on a reading. The numbers are stored."""

    NONE = 0
    TX_MUTED = 1
    RELAYED = 2  # reported by the radio at the other end
    COUNTERS_PER_INTERVAL = 4  # es_s, ses_s and uas_s restart every 15 minutes


@dataclass(frozen=True, slots=True, kw_only=True)
class Reading:
    """The RSL that a radio receives and the TSL that it sends: opposite directions.

    `rsl_dbm` is set exactly when `state` is LEVEL. A value that is not known is None.
    """

    link: str
    end: End
    time_ms: int
    state: State
    rsl_dbm: float | None = None
    tsl_dbm: float | None = None  # measured at the transmitter: never a set-point or EIRP
    modulation: str | None = None  # the received one
    snr_db: float | None = None
    eirp_dbm: float | None = None
    capacity_mbps: float | None = None  # the received one
    tx_frequency_mhz: float | None = None
    rsl_chain0_dbm: float | None = None
    rsl_chain1_dbm: float | None = None
    rsl_min_dbm: float | None = None
    rsl_max_dbm: float | None = None
    tsl_min_dbm: float | None = None
    tsl_max_dbm: float | None = None
    es_s: float | None = None
    ses_s: float | None = None
    uas_s: float | None = None
    flags: Flag = Flag.NONE
    detail: str | None = None  # for an operator: why there is no level. Never holds a secret.
