"""Read one radio once, and keep the raw values beside the decoded ones."""

from dataclasses import dataclass

from monitor.collect.snmp.address import Locator, parse_host
from monitor.collect.snmp.binding import no_carriers
from monitor.collect.snmp.carriers import Carrier
from monitor.collect.snmp.catalog import Catalog, load_catalog
from monitor.collect.snmp.failure import PollError
from monitor.collect.snmp.measure import Measurement
from monitor.collect.snmp.reader import Reader
from monitor.collect.snmp.survey import families_for, survey_radio
from monitor.collect.snmp.wire.session import Session
from monitor.collect.snmp.wire.sessions import Sessions
from monitor.model.errors import InputError, UnavailableError
from monitor.model.readings import Flag, State
from monitor.settings.snmp import Credential, SnmpSettings

_BAD_INPUT = (State.MISCONFIGURED, State.UNKNOWN_FAMILY, State.MISSING_OBJECT)


@dataclass(frozen=True, slots=True)
class ProbedObject:
    quantity: str
    oid: str
    raw: str | None
    value: float | str | None
    reason: str | None  # why there is no value


@dataclass(frozen=True, slots=True, kw_only=True)
class ProbedCarrier:
    index: str
    name: str | None
    state: str
    detail: str | None
    rsl_dbm: float | None
    tsl_dbm: float | None
    modulation: str | None
    snr_db: float | None
    eirp_dbm: float | None
    capacity_mbps: float | None
    tx_frequency_mhz: float | None
    tx_muted: bool
    far_rsl_dbm: float | None
    far_tsl_dbm: float | None
    objects: list[ProbedObject]


@dataclass(frozen=True, slots=True, kw_only=True)
class Probe:
    host: str
    version: str
    profile: str
    name: str
    verified: bool
    sys_object_id: str | None
    sys_descr: str | None
    carriers: list[ProbedCarrier]
    warnings: list[str]


async def probe_radio(
    host: str, credential: Credential, settings: SnmpSettings, profile: str | None = None
) -> Probe:
    catalog = load_catalog(settings.families_dir)
    try:
        families_for(catalog, profile)
        address = await Locator(parse_host(host), None).locate(credential.may_go_to)
        session = Sessions(credential, settings.timeout_s).to(address)
        session.attempts += settings.retries
        try:
            return await _read(session, catalog, profile, host, credential.version)
        except PollError as error:
            if error.state is not State.TIMEOUT or credential.version != "2c":
                raise
            v1 = credential.model_copy(update={"version": "1"})
            try:
                session = Sessions(v1, settings.timeout_s).to(address)
                return await _read(session, catalog, profile, host, v1.version)
            except PollError as v1_error:
                raise (error if v1_error.state is State.TIMEOUT else v1_error) from None
    except PollError as error:
        kind = InputError if error.state in _BAD_INPUT else UnavailableError
        raise kind(error.detail) from None


async def _read(
    session: Session, catalog: Catalog, profile: str | None, host: str, version: str
) -> Probe:
    reader = Reader(session)
    try:
        survey = await survey_radio(reader, catalog, profile)
        oids = dict.fromkeys(oid for carrier in survey.carriers for oid in carrier.oids)
        replies = await reader.get(list(oids))
    finally:
        session.close()
    family = survey.family
    measurements = [Measurement(family, carrier, replies) for carrier in survey.carriers]
    warnings = list(dict.fromkeys(note for one in measurements for note in one.warnings()))
    if not survey.carriers:
        if not (survey.is_recognised and family.carriers.are_peers):
            raise PollError(State.MISSING_OBJECT, no_carriers(survey))
        warnings.append("The radio has no far end connected, so it shows no levels.")
    if not family.verified:
        warnings.append(
            f"Family {family.id} is unverified: no recording of such a radio has confirmed it. "
            "Compare these values with the radio's own display."
        )
    return Probe(
        host=host,
        version=version,
        profile=family.id,
        name=family.name,
        verified=family.verified,
        sys_object_id=survey.sys_object_id or None,
        sys_descr=survey.sys_descr or None,
        carriers=list(map(_described, survey.carriers, measurements)),
        warnings=warnings,
    )


def _described(carrier: Carrier, measurement: Measurement) -> ProbedCarrier:
    local = measurement.local()
    far = measurement.far(local)
    return ProbedCarrier(
        index=carrier.index,
        name=carrier.name,
        state=local.state.name.lower(),
        detail=local.detail,
        rsl_dbm=local.values.get("rsl_dbm"),
        tsl_dbm=local.values.get("tsl_dbm"),
        modulation=local.values.get("modulation"),
        snr_db=local.values.get("snr_db"),
        eirp_dbm=local.values.get("eirp_dbm"),
        capacity_mbps=local.values.get("capacity_mbps"),
        tx_frequency_mhz=local.values.get("tx_frequency_mhz"),
        tx_muted=Flag.TX_MUTED in local.flags,
        far_rsl_dbm=far.values.get("rsl_dbm") if far else None,
        far_tsl_dbm=far.values.get("tsl_dbm") if far else None,
        objects=[
            ProbedObject(
                quantity,
                instance.oid,
                measurement.raw(quantity) or None,
                measurement.values.get(quantity),
                fault.value if (fault := measurement.faults.get(quantity)) else None,
            )
            for quantity, instance in measurement.instances.items()
        ],
    )
