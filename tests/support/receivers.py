"""A webhook receiver and a mail server on loopback."""

import email
import email.policy
import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller

from tests.support.processes import free_port


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        hook = self.server
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        status = hook.status
        hook.requests.append((self.path, self.headers, body))
        hook.may_answer.wait()
        if status == 200:
            hook.taken.append(body)
        self.send_response(status)
        self.end_headers()

    def log_message(self, *_):
        pass


@contextmanager
def webhook():
    """Set `status` to refuse, or clear `may_answer` to hang."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as hook:
        hook.status, hook.requests, hook.taken, hook.may_answer = 200, [], [], threading.Event()
        hook.may_answer.set()
        hook.url = f"http://127.0.0.1:{hook.server_port}/hooks/hush-path"
        threading.Thread(target=hook.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield hook
        finally:
            hook.may_answer.set()
            hook.shutdown()


class _Mailbox:
    def __init__(self, port):
        self.mails = []
        self.url = f"mailto://127.0.0.1:{port}?from=fadewatch@example.net&to=noc@example.net"

    async def handle_DATA(self, _server, _session, envelope):
        self.mails.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


@contextmanager
def mail_server():
    port = free_port()
    mailbox = _Mailbox(port)
    server = Controller(
        mailbox, hostname="127.0.0.1", port=port, server_hostname="localhost", ready_timeout=60
    )
    server.start()
    try:
        yield mailbox
    finally:
        server.stop()
