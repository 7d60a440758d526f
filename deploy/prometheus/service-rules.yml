# The health of Fadewatch itself. They expect the scrape job to be named fadewatch.
groups:
  - name: fadewatch-service
    rules:
      - alert: FadewatchDown
        expr: up{job="fadewatch"} == 0 or absent(up{job="fadewatch"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Prometheus cannot scrape Fadewatch, so the state of the links is unknown
          runbook: docs/runbook.md#fadewatchdown

      - alert: FadewatchRoleMissing
        expr: max by (job, role) (fadewatch_processes) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "No process has the role {{ $labels.role }}"
          runbook: docs/runbook.md#fadewatchrolemissing

      - alert: FadewatchDatabaseDown
        expr: fadewatch_database_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Fadewatch cannot use its database, so no link is being judged
          runbook: docs/runbook.md#fadewatchdatabasedown

      - alert: FadewatchDatabaseErrors
        expr: sum by (job, instance) (increase(fadewatch_database_errors_total[5m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Database calls have kept failing for 15 minutes
          runbook: docs/runbook.md#fadewatchdatabaseerrors

      - alert: FadewatchReadingsDropped
        expr: sum by (job, instance) (increase(fadewatch_readings_total{result="dropped"}[10m])) > 0
        labels: {severity: critical}
        annotations:
          summary: Readings are being lost before they are stored
          runbook: docs/runbook.md#fadewatchreadingsdropped

      - alert: FadewatchReadingsWaiting
        expr: fadewatch_queued_readings > 50000 or fadewatch_spooled_readings > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Readings wait for the database
          runbook: docs/runbook.md#fadewatchreadingswaiting

      # In a busy fleet some links always wait for a moment, so this asks for many.
      - alert: FadewatchJudgingBehind
        expr: |
          max by (job) (fadewatch_unjudged_links > 10)
          > count by (job) (group by (job, link) (fadewatch_link_info)) / 2
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Most links have readings that are not judged yet, so their alerts are late
          runbook: docs/runbook.md#fadewatchjudgingbehind

      - alert: FadewatchReadingsMisdated
        expr: max by (job) (fadewatch_misdated_links) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Links have readings dated in the future, so they raise no alerts
          runbook: docs/runbook.md#fadewatchreadingsmisdated

      - alert: FadewatchPollingBehind
        expr: increase(fadewatch_snmp_missed_polls_total[5m]) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Polls have been skipped for 15 minutes
          runbook: docs/runbook.md#fadewatchpollingbehind

      - alert: FadewatchMostRadiosFailing
        expr: fadewatch_snmp_failing_radios >= 5 and fadewatch_snmp_failing_radios > fadewatch_snmp_radios / 2
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value }} radios, more than half of all, do not answer"
          runbook: docs/runbook.md#fadewatchmostradiosfailing

      - alert: FadewatchMqttDisconnected
        expr: fadewatch_mqtt_connected == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Fadewatch is not connected to its MQTT broker
          runbook: docs/runbook.md#fadewatchmqttdisconnected

      - alert: FadewatchInputRejected
        expr: |
          sum by (job, instance) (increase(fadewatch_mqtt_rejected_total[20m])) > 0
          or sum by (job, instance) (increase(fadewatch_rejected_samples_total[20m])) > 0
          or sum by (job, instance) (increase(fadewatch_snmp_rejected_values_total[20m])) > 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: Input has kept being rejected for an hour
          runbook: docs/runbook.md#fadewatchinputrejected

      - alert: FadewatchNotificationsFailing
        expr: |
          sum by (job, route) (increase(fadewatch_notification_attempts_total{result="failed"}[1h])) > 0
          and max by (job, route) (fadewatch_notifications_waiting) > 0
          unless sum by (job, route) (increase(fadewatch_notification_attempts_total{result="delivered"}[10m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Notifications for the route {{ $labels.route }} cannot be delivered"
          runbook: docs/runbook.md#fadewatchnotificationsfailing
