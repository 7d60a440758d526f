"""`fadewatch probe`: ask one radio what it is and what it measures."""

import csv
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from monitor.cli.context import ConfigOption, settings_for
from monitor.cli.output import (
    JsonOption,
    figure,
    make_console,
    print_json,
    print_notes,
    print_table,
)
from monitor.model.errors import InputError

if TYPE_CHECKING:
    from monitor.collect.snmp.probe import Probe
    from monitor.settings.snmp import Credential, SnmpSettings


def probe(
    ctx: typer.Context,
    host: Annotated[
        str, typer.Argument(metavar="HOST[:PORT]", help="The radio's name or address.")
    ],
    community: Annotated[
        str | None, typer.Option(metavar="C", help="SNMP v1 or v2c community.")
    ] = None,
    credential: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A credential in the settings.", show_default="default"),
    ] = None,
    snmp_version: Annotated[
        str | None,
        typer.Option(metavar="1|2c", help="SNMP version.", show_default="the credential's, or 2c"),
    ] = None,
    profile: Annotated[
        str | None, typer.Option(metavar="FAMILY", help="Radio family.", show_default="detected")
    ] = None,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Show a radio's family, carriers and levels, and a row for the link file."""
    import asyncio

    from monitor.collect.snmp.probe import probe_radio

    settings = settings_for(ctx, config).snmp
    keys = _keys(settings, credential, community, snmp_version)
    found = asyncio.run(probe_radio(host, keys, settings, profile))
    stored = settings.credential(credential)
    if stored is None or (stored.version, stored.community) != (found.version, keys.community):
        credential = "radios"
        found.warnings.append(
            f"For polling, add [snmp.credentials.{credential}] to the settings, with version = "
            f'"{found.version}" and this community, and name it in the link file.'
        )
    if as_json:
        print_json(found)
    else:
        _show(found, credential)
        print_notes("Note: ", found.warnings)


def _keys(
    settings: "SnmpSettings", name: str | None, community: str | None, version: str | None
) -> "Credential":
    from pydantic import ValidationError

    from monitor.collect.snmp.targets import unknown_credential
    from monitor.settings.snmp import Credential

    if name is not None and community is not None:
        raise InputError("Give --community or --credential, not both.")
    stored = settings.credential(name)
    if stored is None:
        raise InputError(unknown_credential(name))
    if community is None and version in (None, stored.version):
        return stored
    if community is None and stored.version == "3":
        raise InputError("The credential is for SNMPv3. For another version give --community.")
    try:
        return Credential.model_validate(
            {
                "version": version or "2c",
                "community": stored.community if community is None else community,
                "networks": stored.networks if community is None else None,
            }
        )
    except ValidationError:
        raise InputError(
            "--snmp-version is 1 or 2c, and --community cannot be empty. "
            "For SNMPv3, put the user in the settings and give --credential."
        ) from None


def _show(found: "Probe", credential: str | None) -> None:
    console = make_console()
    mark = "" if found.verified else ", unverified"
    console.print(
        f"{found.host}: {found.name} (family {found.profile}{mark}), SNMPv{found.version}"
    )
    if found.sys_descr:
        console.print(found.sys_descr)
    if found.carriers:
        console.print()
        headings = ("Carrier", "Name", "RSL dBm", "TSL dBm", "SNR dB", "Modulation", "State")
        rows = [
            (
                one.index,
                one.name or "",
                figure(one.rsl_dbm),
                "muted" if one.tx_muted else figure(one.tsl_dbm),
                figure(one.snr_db),
                one.modulation or "–",
                one.state.replace("_", " "),
            )
            for one in found.carriers
        ]
        print_table(console, headings, rows, range(2, 5))
    for carrier in found.carriers:
        console.print(f"\nCarrier {carrier.index}")
        if carrier.detail:
            console.print(carrier.detail)
        objects = [
            (one.quantity, one.raw or "–", one.reason or _plain(one.value), one.oid)
            for one in carrier.objects
        ]
        print_table(console, ("Value", "Raw", "Decoded", "OID"), objects, range(1, 3))
    console.print("\nFor the link file, one row a carrier. Change the id, and add the b_ end:\n")
    # Not through Rich, which would fold a long row.
    rows_out = csv.writer(sys.stdout, lineterminator="\n")
    rows_out.writerow(("id", "a_host", "a_profile", "a_credential", "a_carrier"))
    # A lone carrier needs no index, and its index may change.
    is_alone = len(found.carriers) == 1
    choices = [one.name or ("" if is_alone else one.index) for one in found.carriers]
    for number, choice in enumerate(choices or [""], start=1):
        rows_out.writerow((f"link-{number}", found.host, found.profile, credential or "", choice))


def _plain(value: float | str | None) -> str:
    return value if isinstance(value, str) else figure(value, ".10g")
