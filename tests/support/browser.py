"""The system's Chromium, driven by Playwright, with no way out of this machine."""

import threading
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from playwright.sync_api import sync_playwright

from tests.support.needs import program

SIZES = {"wall": (3840, 2160), "desktop": (1440, 900), "phone": (390, 844)}
PATIENCE_MS = 60_000  # only keeps a failure from hanging

_STAY_LOCAL = [
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@contextmanager
def chromium():
    path = program("chromium", "chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_STAY_LOCAL)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def tab(browser, url, size="desktop", **options):
    """Fails if a script throws, the policy blocks something, or anything else is asked for."""
    width, height = SIZES[size]
    faults = []

    def note_message(message):
        # The browser also logs each refused request, and some are refused on purpose.
        if message.type == "error" and "Failed to load resource" not in message.text:
            faults.append(message.text)

    def note_request(request):
        if not request.url.startswith((f"{url}/", "data:", "blob:")):
            faults.append(f"asked for {request.url}")

    viewport = {"width": width, "height": height}
    with browser.new_context(base_url=f"{url}/", viewport=viewport, **options) as context:
        context.set_default_timeout(PATIENCE_MS)
        context.on("console", note_message)
        context.on("request", note_request)
        context.on("weberror", lambda error: faults.append(str(error.error)))
        yield context.new_page()
    assert not faults, faults


@contextmanager
def prefixing_proxy(port, prefix):
    """Offers the service on `port` under a prefix, and nothing outside it. Yields the address."""

    class Handler(BaseHTTPRequestHandler):
        def forward(self):
            if not self.path.startswith(f"{prefix}/"):
                return self.send_error(404)
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            with closing(HTTPConnection("127.0.0.1", port)) as service, suppress(ConnectionError):
                service.request(self.command, self.path.removeprefix(prefix), body, self.headers)
                answer = service.getresponse()
                self.send_response_only(answer.status)
                for header in answer.getheaders():
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(answer.read())
            return None

        do_GET = do_POST = do_DELETE = forward

    class Server(ThreadingHTTPServer):
        request_queue_size = 64

    with Server(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}{prefix}"
        finally:
            server.shutdown()
