"""Four radio families: how finely each reports, its modes, and its SNMP objects."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

ENTERPRISES = "1.3.6.1.4.1"


class Gauge(int):
    """Sent as Gauge32, where a plain int is an INTEGER."""


Objects = dict[str, int | str]


class Mode(NamedTuple):
    name: str
    code: int
    bits_per_symbol: float
    snr_db: float  # the least at which it works


@dataclass(frozen=True, slots=True, kw_only=True)
class Status:
    """What one radio knows at one time. Without a mode, it has lost the signal."""

    rsl_dbm: float
    tsl_dbm: float
    snr_db: float
    mode: Mode | None
    capacity_kbps: int
    tx_frequency_khz: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Family:
    id: str
    description: str
    object_id: str
    level_step_db: float
    reports_snr: bool
    modes: tuple[Mode, ...]  # the most robust first
    objects: Callable[[Status], Objects]


def _qam_modes(highest: int, code_of: Callable[[int], int]) -> tuple[Mode, ...]:
    """`code_of` takes the bits a symbol. Each further bit needs 3 dB."""
    higher = range(4, highest.bit_length())
    return (
        Mode("QPSK", code_of(2), 2, 7.5),
        *(Mode(f"{2**bits}QAM", code_of(bits), bits, 2.5 + 3 * bits) for bits in higher),
    )


def _tenths(value: float) -> int:
    return round(value * 10)


def _aviat_objects(status: Status) -> Objects:
    root, entity = f"{ENTERPRISES}.2509.9", 59
    return {
        f"1.3.6.1.2.1.47.1.1.1.1.7.{entity}": "Carrier1/1",
        f"{root}.3.2.1.1.12.{entity}": Gauge(status.capacity_kbps),
        f"{root}.3.2.1.1.14.{entity}": status.mode.code if status.mode else 1,
        f"{root}.5.2.1.1.1.{entity}": status.tx_frequency_khz,
        f"{root}.5.2.1.1.4.{entity}": 2,  # not muted
        f"{root}.15.2.2.1.4.{entity}": _tenths(status.rsl_dbm),
        f"{root}.33.2.2.1.3.{entity}": _tenths(status.snr_db) if status.mode else 0,
        f"{root}.33.2.2.1.7.{entity}": _tenths(status.tsl_dbm),
    }


def _ceragon_objects(status: Status) -> Objects:
    root, port = f"{ENTERPRISES}.2281.10", 268451969
    return {
        f"1.3.6.1.2.1.2.2.1.2.{port}": "Radio",
        f"1.3.6.1.2.1.31.1.1.1.1.{port}": "Radio: Slot 2, Port 1",
        f"{root}.5.1.1.2.{port}": round(status.rsl_dbm) if status.mode else -99,
        f"{root}.5.1.1.3.{port}": round(status.tsl_dbm),
        f"{root}.5.1.1.25.{port}": 0,  # not muted
        f"{root}.5.2.1.3.{port}": Gauge(status.tx_frequency_khz),
        f"{root}.7.1.1.2.{port}": -round(status.snr_db * 100) if status.mode else -9900,
        f"{root}.7.4.1.1.10.{port}": status.mode.code if status.mode else 4,
        f"{root}.7.4.1.1.11.{port}": Gauge(status.capacity_kbps),
    }


def _siae_objects(status: Status) -> Objects:
    # Without a signal it shows a believable level and 4QAM; only the alarm tells.
    root = f"{ENTERPRISES}.3373.1103.80"
    return {
        f"{root}.2.1.2.1": "Radio 1",
        f"{root}.9.1.4.1": status.tx_frequency_khz,
        f"{root}.12.1.3.1": round(status.rsl_dbm),
        f"{root}.12.1.4.1": round(status.tsl_dbm),
        f"{root}.12.1.5.1": _tenths(status.snr_db) if status.mode else 0,
        f"{root}.12.1.13.1": 1 if status.mode else 5,
        f"{root}.17.1.6.1.1": status.mode.code if status.mode else 2,
        f"{root}.17.1.11.1.1": status.capacity_kbps,
    }


def _cambium_objects(status: Status) -> Objects:
    root = f"{ENTERPRISES}.17713.11"
    return {
        f"{root}.12.4.0": _tenths(status.tsl_dbm),
        f"{root}.12.11.0": status.tx_frequency_khz,
        f"{root}.12.12.0": _tenths(status.rsl_dbm),
        f"{root}.12.14.0": status.mode.code if status.mode else 0,
        f"{root}.20.1.0": status.capacity_kbps,
    }


AVIAT_WTM = Family(
    id="aviat-wtm",
    description="Aviat WTM 4100 (simulated)",
    object_id=f"{ENTERPRISES}.2509.11.1.1.8",
    level_step_db=0.1,
    reports_snr=True,
    modes=_qam_modes(1024, lambda bits: max(2, bits - 1)),
    objects=_aviat_objects,
)
CERAGON = Family(
    id="ceragon",
    description="High capacity packet radio outdoor unit (simulated)",
    object_id=f"{ENTERPRISES}.2281.1.20.2.2",
    level_step_db=1,
    reports_snr=True,
    modes=_qam_modes(1024, lambda bits: 1 << bits),
    objects=_ceragon_objects,
)
SIAE = Family(
    id="siae",
    description="ALFOplus2 - SIAE Microelettronica (simulated)",
    object_id=f"{ENTERPRISES}.3373.1103",
    level_step_db=1,
    reports_snr=True,
    modes=_qam_modes(1024, lambda bits: bits),
    objects=_siae_objects,
)
SIAE_E_BAND = replace(
    SIAE,
    description="ALFOplus80HDX - SIAE Microelettronica (simulated)",
    modes=_qam_modes(256, lambda bits: bits),
)
CAMBIUM_PTP670 = Family(
    id="cambium-ptp670",
    description="Cambium PTP 50670 PTP Wireless Ethernet Bridge (simulated)",
    object_id=f"{ENTERPRISES}.17713.11",
    level_step_db=0.1,
    reports_snr=False,
    modes=(
        Mode("BPSK-0.63", 1, 0.63, 4),
        Mode("QPSK-0.63-single", 2, 1.26, 7),
        Mode("QPSK-0.87-single", 4, 1.74, 11),
        Mode("16QAM-0.63-dual", 16, 5.04, 16),
        Mode("16QAM-0.87-dual", 18, 6.96, 20),
        Mode("64QAM-0.75-dual", 20, 9.0, 23),
        Mode("64QAM-0.92-dual", 22, 11.04, 28),
        Mode("256QAM-0.81-dual", 24, 12.96, 32),
    ),
    objects=_cambium_objects,
)
