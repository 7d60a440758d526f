"""The simulated radios, as net-snmp's tools see them."""

import asyncio
import socket

import pytest

from monitor.model.ends import Direction, End
from monitor.simulate.agents import serve_radios
from monitor.simulate.fleet import DemoFleet
from tests.support.needs import program

NOW_MS = 1_772_359_200_000
E = ".1.3.6.1.4.1"
SYS_NAME = ".1.3.6.1.2.1.1.5.0"
FLEET = DemoFleet(NOW_MS)


@pytest.fixture
async def port_of():
    async with serve_radios(FLEET, clock_ms=lambda: NOW_MS) as port_of:
        yield port_of


async def ask(tool, port, *oids, version="2c", community="public", timeout_s=30):
    options = f"-v{version} -c{community} -r0 -t{timeout_s} -On -Oq".split()
    process = await asyncio.create_subprocess_exec(
        program(tool, "snmp"),
        *("-m", "", *options, f"127.0.0.1:{port}", *oids),
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.STDOUT,
    )
    return (await process.communicate())[0].decode()


def values(output):
    lines = [line for line in output.splitlines() if line[:1] == "." and "No more" not in line]
    return dict(line.split(" ", 1) for line in lines)


@pytest.mark.parametrize(
    ("link", "family", "rsl_oid", "tsl_oid", "per_db"),
    [
        ("MAR-ELV", "2509.11.1.1.8", "2509.9.15.2.2.1.4.59", "2509.9.33.2.2.1.7.59", 10),
        ("COR-PEN", "2281.1.20.2.2", "2281.10.5.1.1.2.268451969", "2281.10.5.1.1.3.268451969", 1),
        ("MAR-TAN", "3373.1103", "3373.1103.80.12.1.3.1", "3373.1103.80.12.1.4.1", 1),
        ("PEN-YAR", "17713.11", "17713.11.12.12.0", "17713.11.12.4.0", 10),
    ],
)
async def test_every_kind_of_walk_shows_the_fleets_levels(
    port_of, link, family, rsl_oid, tsl_oid, per_db
):
    port = port_of[link, End.B]
    walk = values(await ask("snmpwalk", port, ".1"))
    assert walk[".1.3.6.1.2.1.1.2.0"] == f"{E}.{family}"
    assert int(walk[f"{E}.{rsl_oid}"]) / per_db == FLEET.history(link, Direction.A_TO_B).rsl_dbm[-1]
    assert int(walk[f"{E}.{tsl_oid}"]) / per_db == FLEET.history(link, Direction.B_TO_A).tsl_dbm[-1]
    assert values(await ask("snmpwalk", port, ".1", version="1")) == walk
    assert values(await ask("snmpbulkwalk", port, ".1")) == walk


async def test_a_missing_object_fails_the_request_only_under_version_1(port_of):
    port = port_of["COR-HAL", End.A]
    answer = values(await ask("snmpget", port, SYS_NAME, f"{E}.1.1"))
    assert answer[SYS_NAME] == '"COR-HAL-a"'
    assert "No Such Object" in answer[f"{E}.1.1"]
    assert "noSuchName" in await ask("snmpget", port, SYS_NAME, f"{E}.1.1", version="1")


async def test_who_gets_no_answer(port_of):
    port = port_of["PEN-DUN", End.A]
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.sendto(b"\x30\x03garbage", ("127.0.0.1", port))
    assert "Timeout" in await ask("snmpget", port, SYS_NAME, community="other", timeout_s=0.2)
    assert "Timeout" in await ask("snmpget", port_of["PEN-DUN", End.B], SYS_NAME, timeout_s=0.2)
    demodulator_alarm = f"{E}.3373.1103.80.12.1.13.1"
    assert values(await ask("snmpget", port, demodulator_alarm)) == {demodulator_alarm: "5"}
