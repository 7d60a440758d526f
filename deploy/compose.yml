# Run ./make-secrets once, then `docker compose up --detach`. docs/deployment.md has the rest.
x-service: &service
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local

services:
  fadewatch:
    <<: *service
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    environment:
      FADEWATCH_DATABASE_URL_FILE: /run/secrets/database_url
      FADEWATCH_HTTP__READ_TOKEN_FILE: /run/secrets/read_token
      FADEWATCH_HTTP__WRITE_TOKEN_FILE: /run/secrets/write_token
      FADEWATCH_MQTT__HOST: mosquitto
      FADEWATCH_MQTT__USERNAME: fadewatch
      FADEWATCH_MQTT__PASSWORD_FILE: /run/secrets/mqtt_password
    secrets: [database_url, read_token, write_token, mqtt_password]
    volumes:
      - fadewatch:/var/lib/fadewatch
      - ./fadewatch.toml:/var/lib/fadewatch/fadewatch.toml:ro
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    ulimits:
      nofile: 65536
    stop_grace_period: 1m
    ports: ["${BIND_ADDRESS:-127.0.0.1}:8530:8530"]
    depends_on:
      postgres: {condition: service_healthy}
      mosquitto: {condition: service_started}

  postgres:
    <<: *service
    image: postgres:15.13-bookworm
    environment:
      POSTGRES_USER: fadewatch
      POSTGRES_PASSWORD_FILE: /run/secrets/postgres_password
    secrets: [postgres_password]
    volumes: ["postgres:/var/lib/postgresql/data"]
    shm_size: 256m
    healthcheck:
      # By TCP, which stays closed while the image sets up a new database.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=fadewatch]
      interval: 5s
      retries: 24

  mosquitto:
    <<: *service
    image: eclipse-mosquitto:2.0.21
    user: mosquitto
    entrypoint: [sh, /mosquitto/config/start]
    secrets: [mqtt_password, mqtt_publisher_password]
    volumes:
      - mosquitto:/mosquitto/data
      - ./mosquitto:/mosquitto/config:ro
    cap_drop: [ALL]
    ports: ["${BIND_ADDRESS:-127.0.0.1}:1883:1883"]

  # Prometheus and Alertmanager have no login, so they stay on loopback.
  prometheus:
    <<: *service
    image: prom/prometheus:v2.53.4
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=90d
    secrets: [read_token]
    volumes:
      - prometheus:/prometheus
      - ./prometheus:/etc/prometheus:ro
    cap_drop: [ALL]
    ports: ["127.0.0.1:9090:9090"]

  alertmanager:
    <<: *service
    image: prom/alertmanager:v0.28.1
    command:
      - --config.file=/etc/alertmanager/alertmanager.yml
      - --storage.path=/alertmanager
      - --cluster.listen-address=
    volumes:
      - alertmanager:/alertmanager
      - ./alertmanager:/etc/alertmanager:ro
    cap_drop: [ALL]
    ports: ["127.0.0.1:9093:9093"]

  grafana:
    <<: *service
    image: grafana/grafana:11.6.3
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /run/secrets/grafana_password
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/fleet.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
    secrets: [grafana_password]
    volumes:
      - grafana:/var/lib/grafana
      - ./grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
    cap_drop: [ALL]
    ports: ["${BIND_ADDRESS:-127.0.0.1}:3000:3000"]

secrets:
  database_url: {file: ./secrets/database_url}
  grafana_password: {file: ./secrets/grafana_password}
  mqtt_password: {file: ./secrets/mqtt_password}
  mqtt_publisher_password: {file: ./secrets/mqtt_publisher_password}
  postgres_password: {file: ./secrets/postgres_password}
  read_token: {file: ./secrets/read_token}
  write_token: {file: ./secrets/write_token}

volumes:
  alertmanager:
  fadewatch:
  grafana:
  mosquitto:
  postgres:
  prometheus:
