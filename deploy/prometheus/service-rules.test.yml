# Run with `promtool test rules`. A check without exp_alerts expects none.
rule_files: [service-rules.yml]
tests:
  - name: a restart is no alert, a lasting stop is
    interval: 1m
    input_series:
      - series: up{job="fadewatch"}
        values: 1 0 1 0x9
    alert_rule_test:
      - {eval_time: 1m, alertname: FadewatchDown}
      - {eval_time: 4m, alertname: FadewatchDown}
      - eval_time: 5m
        alertname: FadewatchDown
        exp_alerts:
          - exp_labels: {job: fadewatch, severity: critical}
            exp_annotations:
              summary: Prometheus cannot scrape Fadewatch, so the state of the links is unknown
              runbook: docs/runbook.md#fadewatchdown

  - name: so is a missing scrape job
    interval: 1m
    input_series:
      - series: up{job="other"}
        values: 1x9
    alert_rule_test:
      - {eval_time: 1m, alertname: FadewatchDown}
      - eval_time: 2m
        alertname: FadewatchDown
        exp_alerts:
          - exp_labels: {job: fadewatch, severity: critical}
            exp_annotations:
              summary: Prometheus cannot scrape Fadewatch, so the state of the links is unknown
              runbook: docs/runbook.md#fadewatchdown

  - name: the database is away for more than a moment
    interval: 1m
    input_series:
      - series: fadewatch_database_up{job="fadewatch"}
        values: 1 0 1 0x9
    alert_rule_test:
      - {eval_time: 1m, alertname: FadewatchDatabaseDown}
      - {eval_time: 3m, alertname: FadewatchDatabaseDown}
      - eval_time: 4m
        alertname: FadewatchDatabaseDown
        exp_alerts:
          - exp_labels: {job: fadewatch, severity: critical}
            exp_annotations:
              summary: Fadewatch cannot use its database, so no link is being judged
              runbook: docs/runbook.md#fadewatchdatabasedown

  - name: one burst of database errors is no alert, a steady run is
    interval: 1m
    input_series:
      - series: fadewatch_database_errors_total{job="fadewatch"}
        values: 0 9x29 9+1x30
    alert_rule_test:
      - {eval_time: 5m, alertname: FadewatchDatabaseErrors}
      - {eval_time: 20m, alertname: FadewatchDatabaseErrors}
      - {eval_time: 40m, alertname: FadewatchDatabaseErrors}
      - eval_time: 50m
        alertname: FadewatchDatabaseErrors
        exp_alerts:
          - exp_labels: {job: fadewatch, severity: warning}
            exp_annotations:
              summary: Database calls have kept failing for 15 minutes
              runbook: docs/runbook.md#fadewatchdatabaseerrors

  - name: any lost reading counts, and no stored one
    interval: 1m
    input_series:
      - series: fadewatch_readings_total{job="fadewatch", result="stored"}
        values: 0+100x20
      - series: fadewatch_readings_total{job="fadewatch", result="dropped"}
        values: 0x9 1x9
    alert_rule_test:
      - {eval_time: 9m, alertname: FadewatchReadingsDropped}
      - eval_time: 10m
        alertname: FadewatchReadingsDropped
        exp_alerts:
          - exp_labels: {job: fadewatch, severity: critical}
            exp_annotations:
              summary: Readings are being lost before they are stored
              runbook: docs/runbook.md#fadewatchreadingsdropped

  - name: a long queue
    interval: 1m
    input_series:
      - series: fadewatch_queued_readings{job="fadewatch"}
        values: 900x19 60000x20
      - series: fadewatch_spooled_readings{job="fadewatch"}
        values: 0x40
    alert_rule_test:
      - {eval_time: 19m, alertname: FadewatchReadingsWaiting}
      - {eval_time: 29m, alertname: FadewatchReadingsWaiting}
      - eval_time: 30m
        alertname: FadewatchReadingsWaiting
        exp_alerts:
          - exp_labels: {job: fadewatch, severity: warning}
            exp_annotations:
              summary: Readings wait for the database
              runbook: docs/runbook.md#fadewatchreadingswaiting

  - name: readings on disk
    interval: 1m
    input_series:
      - series: fadewatch_spooled_readings{job="fadewatch"}
        values: 5x20
    alert_rule_test:
      - {eval_time: 9m, alertname: FadewatchReadingsWaiting}
      - eval_time: 10m
        alertname: FadewatchReadingsWaiting
        exp_alerts:
          - exp_labels: {job: fadewatch, severity: warning}
            exp_annotations:
              summary: Readings wait for the database
              runbook: docs/runbook.md#fadewatchreadingswaiting

  - name: judging is behind on most links
    interval: 1m
    input_series:
      - series: fadewatch_unjudged_links{job="fadewatch"}
        values: 3x19 12x20
      - series: fadewatch_link_info{job="fadewatch", link="hop"}
        values: 1x40
    alert_rule_test:
      - {eval_time: 19m, alertname: FadewatchJudgingBehind}
      - {eval_time: 34m, alertname: FadewatchJudgingBehind}
      - eval_time: 35m
        alertname: FadewatchJudgingBehind
        exp_alerts:
          - exp_labels: {job: fadewatch, severity: warning}
            exp_annotations:
              summary: Most links have readings that are not judged yet, so their alerts are late
              runbook: docs/runbook.md#fadewatchjudgingbehind

  - name: readings from the future are one alert, however many processes see them
    interval: 1m
    input_series:
      - series: fadewatch_misdated_links{job="fadewatch", instance="one"}
        values: 0x9 3x10
      - series: fadewatch_misdated_links{job="fadewatch", instance="two"}
        values: 0x9 3x10
    alert_rule_test:
      - {eval_time: 14m, alertname: FadewatchReadingsMisdated}
      - eval_time: 15m
        alertname: FadewatchReadingsMisdated
        exp_alerts:
          - exp_labels: {job: fadewatch, severity: critical}
            exp_annotations:
              summary: Links have readings dated in the future, so they raise no alerts
              runbook: docs/runbook.md#fadewatchreadingsmisdated

  - name: one burst of skipped polls is no alert, a steady run is
    interval: 1m
    input_series:
      - series: fadewatch_snmp_missed_polls_total{job="fadewatch"}
        values: 0 9x29 9+1x30
    alert_rule_test:
      - {eval_time: 5m, alertname: FadewatchPollingBehind}
      - {eval_time: 20m, alertname: FadewatchPollingBehind}
      - {eval_time: 40m, alertname: FadewatchPollingBehind}
      - eval_time: 50m
        alertname: FadewatchPollingBehind
        exp_alerts:
          - exp_labels: {job: fadewatch, severity: warning}
            exp_annotations:
              summary: Polls have been skipped for 15 minutes
              runbook: docs/runbook.md#fadewatchpollingbehind

  - name: most radios fail, in a fleet of more than a few
    interval: 1m
    input_series:
      - series: fadewatch_snmp_radios{job="fadewatch"}
        values: 2x4 100x9
      - series: fadewatch_snmp_failing_radios{job="fadewatch"}
        values: 2x4 50x4 80x4
    alert_rule_test:
      - {eval_time: 4m, alertname: FadewatchMostRadiosFailing}
      - {eval_time: 9m, alertname: FadewatchMostRadiosFailing}
      - eval_time: 11m
        alertname: FadewatchMostRadiosFailing
        exp_alerts:
          - exp_labels: {job: fadewatch, severity: critical}
            exp_annotations:
              summary: 80 radios, more than half of all, do not answer
              runbook: docs/runbook.md#fadewatchmostradiosfailing

  - name: a reconnection is no alert, a lost broker is
    interval: 1m
    input_series:
      - series: fadewatch_mqtt_connected{job="fadewatch"}
        values: 1 0 1 0x9
    alert_rule_test:
      - {eval_time: 1m, alertname: FadewatchMqttDisconnected}
      - {eval_time: 4m, alertname: FadewatchMqttDisconnected}
      - eval_time: 5m
        alertname: FadewatchMqttDisconnected
        exp_alerts:
          - exp_labels: {job: fadewatch, severity: critical}
            exp_annotations:
              summary: Fadewatch is not connected to its MQTT broker
              runbook: docs/runbook.md#fadewatchmqttdisconnected

  - name: a takeover is no alert, a role that nobody has is
    interval: 1m
    input_series:
      - series: fadewatch_processes{job="fadewatch", role="web"}
        values: 1x9
      - series: fadewatch_processes{job="fadewatch", role="compare"}
        values: 1 0 1 0x6
    alert_rule_test:
      - {eval_time: 1m, alertname: FadewatchRoleMissing}
      - {eval_time: 4m, alertname: FadewatchRoleMissing}
      - eval_time: 5m
        alertname: FadewatchRoleMissing
        exp_alerts:
          - exp_labels: {job: fadewatch, role: compare, severity: critical}
            exp_annotations:
              summary: No process has the role compare
              runbook: docs/runbook.md#fadewatchrolemissing

  - name: a failure that a retry mends is no alert, a dead receiver is
    interval: 1m
    input_series:
      - series: fadewatch_notification_attempts_total{job="fadewatch", route="noc", result="failed"}
        values: 0 1x28 2+1x20
      - series: fadewatch_notification_attempts_total{job="fadewatch", route="noc", result="delivered"}
        values: 0 0 1x48
      - series: fadewatch_notifications_waiting{job="fadewatch", route="noc"}
        values: 1 1 0x27 1x20
    alert_rule_test:
      - {eval_time: 15m, alertname: FadewatchNotificationsFailing}
      - {eval_time: 39m, alertname: FadewatchNotificationsFailing}
      - eval_time: 40m
        alertname: FadewatchNotificationsFailing
        exp_alerts:
          - exp_labels: {job: fadewatch, route: noc, severity: warning}
            exp_annotations:
              summary: Notifications for the route noc cannot be delivered
              runbook: docs/runbook.md#fadewatchnotificationsfailing

  - name: one bad batch of MQTT input is no alert, a steady run is
    interval: 1m
    input_series:
      - series: fadewatch_mqtt_rejected_total{job="fadewatch", reason="malformed"}
        values: 0 9x69 9+1x70
    alert_rule_test:
      - {eval_time: 10m, alertname: FadewatchInputRejected}
      - {eval_time: 70m, alertname: FadewatchInputRejected}
      - eval_time: 135m
        alertname: FadewatchInputRejected
        exp_alerts:
          - exp_labels: {job: fadewatch, severity: warning}
            exp_annotations:
              summary: Input has kept being rejected for an hour
              runbook: docs/runbook.md#fadewatchinputrejected

  - name: one bad batch of posted input is no alert, a steady run is
    interval: 1m
    input_series:
      - series: fadewatch_rejected_samples_total{job="fadewatch"}
        values: 0 9x69 9+1x70
    alert_rule_test:
      - {eval_time: 10m, alertname: FadewatchInputRejected}
      - {eval_time: 70m, alertname: FadewatchInputRejected}
      - eval_time: 135m
        alertname: FadewatchInputRejected
        exp_alerts:
          - exp_labels: {job: fadewatch, severity: warning}
            exp_annotations:
              summary: Input has kept being rejected for an hour
              runbook: docs/runbook.md#fadewatchinputrejected

  - name: one bad batch of SNMP input is no alert, a steady run is
    interval: 1m
    input_series:
      - series: fadewatch_snmp_rejected_values_total{job="fadewatch", reason="missing"}
        values: 0 9x69 9+1x70
    alert_rule_test:
      - {eval_time: 10m, alertname: FadewatchInputRejected}
      - {eval_time: 70m, alertname: FadewatchInputRejected}
      - eval_time: 135m
        alertname: FadewatchInputRejected
        exp_alerts:
          - exp_labels: {job: fadewatch, severity: warning}
            exp_annotations:
              summary: Input has kept being rejected for an hour
              runbook: docs/runbook.md#fadewatchinputrejected
