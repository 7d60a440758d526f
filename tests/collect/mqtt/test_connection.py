"""Getting in: TLS, passwords, client certificates, and brokers that know only 3.1.1."""

import asyncio
import contextlib
import ipaddress
import logging
import subprocess
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.support.mosquitto import mosquitto
from tests.support.mqtt_collector import collecting
from tests.support.needs import program
from tests.support.processes import free_port

MESSAGE = ("fadewatch/L1/a", {"rsl_dbm": -40})


def self_signed(folder, name, address="127.0.0.1", password=None):
    key = ec.generate_private_key(ec.SECP256R1())
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    now, day = datetime.now(UTC), timedelta(days=1)
    names = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address(address))])
    certificate = (
        x509.CertificateBuilder(subject, subject, key.public_key(), 1, now - day, now + day)
        .add_extension(names, critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    lock = (
        serialization.BestAvailableEncryption(password)
        if password
        else serialization.NoEncryption()
    )
    (folder / f"{name}.pem").write_bytes(certificate.public_bytes(pem))
    (folder / f"{name}.key").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, lock)
    )
    return folder / f"{name}.pem", folder / f"{name}.key"


def tls_listener(port, certificate, key):
    return [f"listener {port} 127.0.0.1", f"certfile {certificate}", f"keyfile {key}"]


async def problem_with(words, port, **settings):
    async with collecting(port, wait=False, **settings) as rig:
        return await rig.problem_with(words)


@pytest.mark.parametrize("protocol", ["auto", "3.1.1"])
async def test_passwords(tmp_path, caplog, protocol):
    caplog.set_level(logging.DEBUG)
    passwords = tmp_path / "passwords"
    tool = program("mosquitto_passwd", "mosquitto")
    await asyncio.to_thread(
        subprocess.run, [tool, "-c", "-b", passwords, "noc", "s3cret"], check=True
    )
    with mosquitto(
        tmp_path, config=["allow_anonymous false", f"password_file {passwords}"]
    ) as broker:
        login = {"username": "noc", "protocol": protocol}
        problem = await problem_with("mqtt.password", broker.port, **login, password="s3cret?")
        async with collecting(broker.port, **login, password="s3cret") as rig:
            await asyncio.to_thread(broker.publish, *MESSAGE, login=("noc", "s3cret"))
            assert (await rig.committed(1))[0].rsl_dbm == -40
    assert problem in caplog.text
    assert "s3cret" not in caplog.text


async def test_tls_with_a_client_certificate(tmp_path):
    port = free_port()
    server = self_signed(tmp_path, "server")
    cert_file, key_file = self_signed(tmp_path, "client", password=b"open")
    config = [*tls_listener(port, *server), f"cafile {cert_file}", "require_certificate true"]
    client = {"ca_file": server[0], "cert_file": cert_file, "key_file": key_file}
    with mosquitto(tmp_path, config=config) as broker:
        async with collecting(port, **client, key_password="open") as rig:
            await asyncio.to_thread(broker.publish_all, [MESSAGE] * 300)
            assert len(await rig.committed(300)) == 300
        assert "client certificate" in await problem_with("mqtt.key_password", port, **client)
        assert "Cannot connect" in await problem_with("mqtt.cert_file", port, ca_file=server[0])
        assert "Cannot connect" in await problem_with("mqtt.tls", port)


async def test_a_broker_that_cannot_prove_its_name_is_refused(tmp_path):
    port = free_port()
    server = self_signed(tmp_path, "server", address="192.0.2.1")
    with mosquitto(tmp_path, config=tls_listener(port, *server)):
        assert "signed" in await problem_with("mqtt.ca_file", port, tls=True)
        assert "mismatch" in await problem_with("mqtt.ca_file", port, ca_file=server[0])
        assert "Cannot read" in await problem_with("mqtt.ca_file", port, ca_file=tmp_path / "no")


@contextlib.asynccontextmanager
async def old_broker(refusal, granted_qos=1):
    """Speaks just enough 3.1.1 to take a subscription. Mosquitto cannot be made to refuse 5."""

    async def serve(reader, writer):
        with contextlib.closing(writer):
            if (await reader.read(1000))[8:9] != b"\x04":
                writer.write(refusal)
                return
            writer.write(b"\x20\x02\x00\x00")
            packet_id = (await reader.read(1000))[2:4]
            writer.write(b"\x90\x03" + packet_id + bytes([granted_qos]))
            await reader.read(1000)

    async with await asyncio.start_server(serve, "127.0.0.1", 0) as server:
        yield server.sockets[0].getsockname()[1]


@pytest.mark.parametrize("refusal", [b"\x20\x02\x00\x01", b""], ids=["answers", "hangs up"])
async def test_an_old_broker_gets_3_1_1(refusal, caplog):
    caplog.set_level(logging.INFO)
    async with old_broker(refusal) as port:
        async with collecting(port):
            assert "(MQTT 3.1.1)" in caplog.text
        assert "mqtt.protocol" in await problem_with("Cannot connect", port, protocol="5")


async def test_a_refused_subscription_is_a_problem():
    async with old_broker(b"", granted_qos=0x80) as port:
        assert "fadewatch/#" in await problem_with("right to read", port)
