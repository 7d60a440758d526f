global:
  scrape_interval: 30s
  scrape_timeout: 25s
  evaluation_interval: 15s

rule_files:
  - link-rules.yml
  - service-rules.yml

alerting:
  alertmanagers:
    - static_configs:
        - targets: [alertmanager:9093]

scrape_configs:
  - job_name: fadewatch  # the rules and dashboards use this name
    authorization:
      credentials_file: /run/secrets/read_token
    static_configs:
      - targets: [fadewatch:8530]
