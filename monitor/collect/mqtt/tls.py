"""The TLS context for the broker. It reads files, so build it off the event loop."""

import ssl

from monitor.model.errors import UnavailableError
from monitor.settings.mqtt import MqttSettings


def tls_context(settings: MqttSettings) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=settings.ca_file)
    except OSError as error:
        raise UnavailableError(
            f"Cannot read mqtt.ca_file {settings.ca_file} ({error.strerror}). "
            "Name a PEM file with the certificate of the broker's authority."
        ) from None
    if settings.cert_file is not None:
        # With no password at all, OpenSSL would ask for one on the terminal.
        password = settings.key_password.get_secret_value() if settings.key_password else ""
        try:
            context.load_cert_chain(settings.cert_file, settings.key_file, password)
        except OSError as error:
            raise UnavailableError(
                f"Cannot use the client certificate {settings.cert_file} ({error.strerror}). "
                "Check mqtt.cert_file, mqtt.key_file and mqtt.key_password; the files are PEM."
            ) from None
    return context
