"""What can be checked of the image, the compose file and the unit without Docker or systemd."""

import getpass
import json
import os
import re
import shutil
import stat
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from paho.mqtt import MQTTException, publish

from monitor.model.errors import InputError
from monitor.settings.load import load_settings
from monitor.web.access import check_exposure
from tests.support.needs import ROOT, program
from tests.support.processes import accepts_connections, free_port, running, wait_for
from tests.support.product import Product

DOCKERFILE = (ROOT / "deploy/Dockerfile").read_text().replace("\\\n", "")
IMAGE_VARIABLES = dict(re.findall(r"(FADEWATCH_\w+)=(\S+)", DOCKERFILE))
SERVICES = yaml.safe_load((ROOT / "deploy/compose.yml").read_text())["services"]


@pytest.fixture
def deploy(tmp_path):
    """A copy of deploy/, with its secrets made."""
    folder = tmp_path / "deploy"
    shutil.copytree(ROOT / "deploy", folder, ignore=shutil.ignore_patterns("secrets", ".env"))
    subprocess.run([folder / "make-secrets"], check=True)
    return folder


def secrets(deploy):
    return {path.name: path.read_text() for path in (deploy / "secrets").iterdir()}


def test_the_secrets_are_random_private_and_kept(deploy):
    made = secrets(deploy)
    assert len(set(made.values())) == len(made)
    assert min(map(len, made.values())) >= 32
    assert stat.S_IMODE((deploy / "secrets").stat().st_mode) == 0o700
    (deploy / "secrets/read_token").unlink()
    subprocess.run([deploy / "make-secrets"], check=True)
    assert {name for name, _ in secrets(deploy).items() - made.items()} == {"read_token"}


def test_the_compose_file_is_valid_and_all_that_it_names_exists(deploy):
    command = [program("docker-compose", "docker-compose"), "--file", "compose.yml", "config"]
    config = yaml.safe_load(subprocess.check_output(command, cwd=deploy))
    assert all(Path(secret["file"]).is_file() for secret in config["secrets"].values())
    for service in SERVICES.values():
        mounted = [each.split(":")[0] for each in service["volumes"] if each.startswith("./")]
        assert all((deploy / path).exists() for path in mounted)
        files = [path for each in mounted for path in (deploy / each).glob("*") if path.is_file()]
        text = " ".join([json.dumps(service), *(path.read_text() for path in files)])
        assert set(re.findall(r"/run/secrets/(\w+)", text)) == set(service.get("secrets", ()))
        for name in service.get("environment", ()):
            assert name.endswith("_FILE") or not re.search("PASSWORD|TOKEN|URL", name)


def test_prometheus_takes_its_settings(deploy):
    path = deploy / "prometheus/prometheus.yml"
    path.write_text(path.read_text().replace("/run/secrets", str(deploy / "secrets")))
    subprocess.run([program("promtool", "prometheus"), "check", "config", path], check=True)


def test_the_image_needs_tokens_and_the_compose_file_gives_them(deploy, monkeypatch):
    for name, value in IMAGE_VARIABLES.items():
        monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match="write_token"):
        check_exposure(load_settings(deploy / "fadewatch.toml").http)

    for name, value in SERVICES["fadewatch"]["environment"].items():
        monkeypatch.setenv(name, value.replace("/run/secrets", str(deploy / "secrets")))
    settings, made = load_settings(deploy / "fadewatch.toml"), secrets(deploy)
    check_exposure(settings.http)
    assert settings.http.read_token.get_secret_value() == made["read_token"]
    assert settings.mqtt.password.get_secret_value() == made["mqtt_password"]
    assert f":{made['postgres_password']}@postgres/" in settings.database_url.get_secret_value()


def test_the_image_copies_only_what_its_build_context_holds():
    allowed = re.findall(r"(?m)^!(.+)", (ROOT / ".dockerignore").read_text())
    copied = " ".join(re.findall(r"(?m)^COPY (?!--from)(.+) \S+$", DOCKERFILE)).split()
    assert sorted(copied) == sorted(allowed)
    assert all((ROOT / path).exists() for path in copied)


def test_the_health_check_of_the_image_tells_a_running_service_from_a_stopped_one(tmp_path):
    code = json.loads(re.search(r"HEALTHCHECK .* CMD (.+)", DOCKERFILE)[1])[-1]
    with Product(tmp_path).serving() as service:
        command = [sys.executable, "-c", code.replace("8530", str(service.port))]
        assert subprocess.run(command).returncode == 0
    assert subprocess.run(command, capture_output=True).returncode == 1


def test_the_broker_takes_its_two_users_and_nobody_else(deploy, tmp_path):
    folder, port = deploy / "mosquitto", free_port()
    changes = {
        "/run/secrets": deploy / "secrets",
        "/mosquitto/data": tmp_path,
        "/mosquitto/config": folder,
        "listener 1883": f"user {getpass.getuser()}\nlistener {port} 127.0.0.1",
    }
    for path in folder.iterdir():
        text = re.sub("|".join(changes), lambda found: str(changes[found[0]]), path.read_text())
        path.write_text(text)
    search_path = f"{Path(program('mosquitto', 'mosquitto')).parent}:{os.environ['PATH']}"

    def send(username=None, password=None):
        login = username and {"username": username, "password": password}
        publish.single("fadewatch/hop/a", "{}", 1, hostname="127.0.0.1", port=port, auth=login)

    with running(["sh", folder / "start"], tmp_path / "log", env={"PATH": search_path}):
        wait_for(lambda: accepts_connections(port), "Mosquitto")
        send("fadewatch", secrets(deploy)["mqtt_password"])
        send("publisher", secrets(deploy)["mqtt_publisher_password"])
        for login in ((), ("publisher", "wrong")):
            with pytest.raises(MQTTException, match="uthorized"):
                send(*login)


def test_systemd_finds_the_unit_sound_and_little_exposed(tmp_path):
    analyze, unit = program("systemd-analyze", "systemd"), tmp_path / "fadewatch.service"
    text = (ROOT / "deploy/systemd" / unit.name).read_text()
    unit.write_text(text.replace("/opt/fadewatch/bin", str(Path(sys.executable).parent)))
    verified = subprocess.run([analyze, "verify", unit], capture_output=True, text=True)
    assert (verified.returncode, unit.name in verified.stderr) == (0, False), verified.stderr
    # The threshold is in tenths, on a scale on which a unit without hardening has 9.6.
    subprocess.run([analyze, "security", "--offline=true", "--threshold=20", unit], check=True)
