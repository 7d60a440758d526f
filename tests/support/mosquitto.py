"""A real Mosquitto on loopback, and a publisher for it."""

import getpass
import json
import threading
from contextlib import ExitStack, contextmanager

from paho.mqtt.client import CallbackAPIVersion, Client

from tests.support.needs import program
from tests.support.processes import accepts_connections, free_port, running, wait_for


class Broker:
    def __init__(self, work_dir, config):
        self._program = program("mosquitto", "mosquitto")
        self._running = ExitStack()
        self.port = free_port()
        self.log_path = work_dir / "mosquitto.log"
        self._config_path = work_dir / "mosquitto.conf"
        lines = [
            # Started as root, it would otherwise become a user who cannot read work_dir.
            f"user {getpass.getuser()}",
            "persistence true",
            f"persistence_location {work_dir}/",
            "max_queued_messages 1000000",
            "allow_anonymous true",
            "set_tcp_nodelay true",
            f"listener {self.port} 127.0.0.1",
            *config,
        ]
        self._config_path.write_text("\n".join(lines) + "\n")

    def start(self):
        command = [self._program, "-c", self._config_path]
        process = self._running.enter_context(running(command, self.log_path))
        wait_for(lambda: process.poll() is not None or accepts_connections(self.port), "Mosquitto")
        assert process.poll() is None, self.log_path.read_text()

    def stop(self):
        """Stop in good order, which saves the sessions and their messages."""
        self._running.close()

    def publish(self, topic, payload, **options):
        self.publish_all([(topic, payload)], **options)

    def publish_all(self, messages, *, qos=1, retain=False, login=None):
        """Publish (topic, payload) pairs, a dict as JSON. Returns once the broker has them."""
        client = Client(CallbackAPIVersion.VERSION2)
        if login:
            client.username_pw_set(*login)
        connected = threading.Event()
        client.on_connect = lambda *_: connected.set()
        client.connect("127.0.0.1", self.port)
        client.loop_start()
        try:
            assert connected.wait(60)
            sent = [
                client.publish(
                    topic, json.dumps(body) if isinstance(body, dict) else body, qos, retain
                )
                for topic, body in messages
            ]
            for message in sent:
                message.wait_for_publish(60)
                assert message.is_published()
        finally:
            client.disconnect()
            client.loop_stop()


@contextmanager
def mosquitto(work_dir, *, config=(), start=True):
    """Yield a Broker. `config` holds further lines for mosquitto.conf."""
    work_dir.mkdir(parents=True, exist_ok=True)
    broker = Broker(work_dir, config)
    try:
        if start:
            broker.start()
        yield broker
    finally:
        broker.stop()
