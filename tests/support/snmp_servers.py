"""SNMP agents on loopback: snmpsim for recordings, snmpd for SNMPv3, and ones that misbehave."""

import os
import socket
import threading
from contextlib import contextmanager, suppress

from pyasn1.codec.ber import decoder, encoder
from pyasn1.type import univ
from pysnmp.proto import api

from tests.support.needs import program
from tests.support.processes import free_port, running, wait_for

UDP = socket.SOCK_DGRAM

# An SNMPv3 request for the engine id, which every agent answers without a credential.
_DISCOVERY = bytes.fromhex(
    "3038020103300e020101020300ffe30401040201030410300e0400020100020100040004000400"
    "301104000400a00b0201010201000201003000"
)


@contextmanager
def snmpsim(data_dir, work_dir):
    """Serve each `<community>.snmprec` in `data_dir`. Yields the UDP port on 127.0.0.1."""
    port = free_port(UDP)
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
    port = port or free_port(UDP)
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
    with socket.socket(socket.AF_INET, UDP) as probe:
        probe.settimeout(0.5)
        probe.connect(("127.0.0.1", port))
        try:
            probe.send(_DISCOVERY)
            return bool(probe.recv(2048))
        except OSError:
            return False


class LoopbackServer:
    """Answers each datagram from a thread, with what `answer` returns, for a `with` block."""

    def __init__(self, ip="127.0.0.1"):
        self._socket = socket.socket(socket.AF_INET6 if ":" in ip else socket.AF_INET, UDP)
        self._socket.bind((ip, 0))
        self._socket.settimeout(0.02)
        self.port = self._socket.getsockname()[1]
        self.host = f"[{ip}]:{self.port}" if ":" in ip else f"{ip}:{self.port}"
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._serve)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._thread.join()
        self._socket.close()

    def _serve(self):
        while not self._stop.is_set():
            with suppress(TimeoutError, ConnectionError):
                request, sender = self._socket.recvfrom(65535)
                for reply in self.answer(request):
                    self._socket.sendto(reply, sender)


class Relay(LoopbackServer):
    """Stands in front of an agent. `tamper` turns each of its replies into a list of datagrams."""

    def __init__(self, agent_port, ip="127.0.0.1"):
        super().__init__(ip)
        self.agent_port = agent_port
        self.tamper = lambda reply: [reply]

    def answer(self, request):
        with socket.socket(socket.AF_INET, UDP) as upstream:
            upstream.settimeout(5)
            upstream.connect(("127.0.0.1", self.agent_port))
            upstream.send(request)
            return self.tamper(upstream.recv(65535))


class FakeRadio(LoopbackServer):
    """A v1 and v2c agent whose `objects` a test can change. Text like 1.3… is sent as an OID."""

    def __init__(self, objects, ip="127.0.0.1", community="public"):
        super().__init__(ip)
        self.objects = dict(objects)
        self.community = community
        self.versions = {0, 1}  # as on the wire
        self.most_oids = 100
        self.is_on = True
        self.requests = []  # (kind of PDU, OIDs)

    def answer(self, request):
        version = int(api.decodeMessageVersion(request))
        if version not in self.versions:
            return []
        proto = api.PROTOCOL_MODULES[version]
        message = decoder.decode(request, asn1Spec=proto.Message())[0]
        pdu = proto.apiMessage.get_pdu(message)
        asked = proto.apiPDU.get_varbinds(pdu)
        self.requests.append((type(pdu).__name__, [str(oid) for oid, _ in asked]))
        if not self.is_on or str(proto.apiMessage.get_community(message)) != self.community:
            return []
        is_next = pdu.tagSet == proto.GetNextRequestPDU.tagSet
        found = [self._look_up(tuple(oid), is_next) for oid, _ in asked]
        response = proto.apiMessage.get_response(message)
        reply = proto.apiMessage.get_pdu(response)
        missing = [at for at, (_, value) in enumerate(found) if isinstance(value, univ.Null)]
        if len(asked) > self.most_oids:
            proto.apiPDU.set_error_status(reply, "tooBig")
            found = [] if version else asked
        elif missing and version == 0:
            proto.apiPDU.set_error_status(reply, "noSuchName")
            proto.apiPDU.set_error_index(reply, missing[0] + 1)
            found = asked
        proto.apiPDU.set_varbinds(reply, found)
        return [encoder.encode(response)]

    def _look_up(self, oid, is_next):
        view = {
            tuple(map(int, key.split("."))): value for key, value in self.objects.copy().items()
        }
        if is_next:
            following = min((key for key in view if key > oid), default=None)
            if following is None:
                return oid, api.v2c.EndOfMibView("")
            oid = following
        value = view.get(oid, api.v2c.NoSuchInstance(""))
        if type(value) is int:
            value = api.v2c.Integer(value)
        elif type(value) is str and value.startswith("1.3"):
            value = api.v2c.ObjectIdentifier(value)
        elif type(value) is str:
            value = api.v2c.OctetString(value.encode())
        return oid, value
