# Build from the root of the checkout: docker build --file deploy/Dockerfile --tag fadewatch .
FROM python:3.11.13-slim-bookworm AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /source
RUN python -m venv /opt/fadewatch
COPY requirements/run.txt ./
RUN /opt/fadewatch/bin/pip install --no-deps --requirement run.txt
COPY README.md pyproject.toml ./
COPY calc calc
COPY migrations migrations
COPY monitor monitor
RUN /opt/fadewatch/bin/pip install --no-deps .

FROM python:3.11.13-slim-bookworm
RUN useradd --uid 10001 --user-group --home-dir /var/lib/fadewatch --create-home fadewatch
COPY --from=build /opt/fadewatch /opt/fadewatch
# On this address the service starts only with tokens.
ENV PATH=/opt/fadewatch/bin:$PATH FADEWATCH_HTTP__HOST=0.0.0.0
USER 10001:10001
WORKDIR /var/lib/fadewatch
VOLUME /var/lib/fadewatch
EXPOSE 8530
HEALTHCHECK --start-period=60s --timeout=10s CMD ["python", "-c", \
  "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8530); c.request('GET', '/healthz'); exit(c.getresponse().status != 200)"]
ENTRYPOINT ["fadewatch"]
CMD ["serve"]
