"""Real SNMP agents on loopback: snmpsim for recordings, net-snmp's snmpd for SNMPv3."""

import os
import socket
from contextlib import contextmanager

from tests.support.needs import program
from tests.support.processes import free_port, running, wait_for

# An SNMPv3 request for the engine id, which every agent answers without a credential.
_DISCOVERY = bytes.fromhex(
    "3038020103300e020101020300ffe30401040201030410300e0400020100020100040004000400"
    "301104000400a00b0201010201000201003000"
)


@contextmanager
def snmpsim(data_dir, work_dir):
    """Serve each `<community>.snmprec` in `data_dir`. Yields the UDP port on 127.0.0.1."""
    port = free_port(socket.SOCK_DGRAM)
    cache_dir = work_dir / "snmpsim-cache"
    cache_dir.mkdir(parents=True, exist_ok=True)
    command = [
        program("snmpsim-command-responder", "python3-snmpsim"),
        f"--data-dir={data_dir}",
        f"--cache-dir={cache_dir}",
        f"--agent-udpv4-endpoint=127.0.0.1:{port}",
        "--log-level=error",
    ]
    with _agent(command, work_dir / "snmpsim.log", port, SNMPSIM_ALLOW_ROOT="true"):
        yield port


@contextmanager
def snmpd(config, work_dir, port=None):
    """Run snmpd with these lines of snmpd.conf. Yields the UDP port on 127.0.0.1.

    Starting it again in the same folder is a reboot: it keeps its engine id and counts the boot.
    """
    port = port or free_port(socket.SOCK_DGRAM)
    state_dir = work_dir / "state"
    state_dir.mkdir(parents=True, exist_ok=True)
    config_path = work_dir / "agent.conf"
    config_path.write_text("\n".join(config) + "\n")
    files = ",".join(str(path) for path in (state_dir / "snmpd.conf", config_path) if path.exists())
    command = [program("snmpd", "snmpd"), "-f", "-Lo", "-r", "-C", "-c", files, "-I", "-smux"]
    command.append(f"udp:127.0.0.1:{port}")
    with _agent(command, work_dir / "snmpd.log", port, SNMP_PERSISTENT_DIR=str(state_dir), MIBS=""):
        yield port


@contextmanager
def _agent(command, log_path, port, **variables):
    with running(command, log_path, env=os.environ | variables) as process:
        wait_for(lambda: process.poll() is not None or _answers(port), command[0], timeout_s=120)
        assert process.poll() is None, log_path.read_text()
        yield


def _answers(port):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.settimeout(0.5)
        probe.connect(("127.0.0.1", port))
        try:
            probe.send(_DISCOVERY)
            return bool(probe.recv(2048))
        except OSError:
            return False
