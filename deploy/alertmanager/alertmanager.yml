route:
  receiver: noc
  # A storm or a power cut over fifty links is one message for each region.
  group_by: [alertname, region]
  group_wait: 30s
  group_interval: 5m
  repeat_interval: 4h
  routes:
    # Weather and housekeeping: shown in Alertmanager and Grafana, and sent to nobody.
    - matchers: [severity="info"]
      receiver: nobody
    # These need a planned visit or a new design, and last for days.
    - matchers: [severity="warning", link!="", kind!="radio_silent"]
      receiver: engineering
      group_wait: 5m
      group_interval: 1h
      repeat_interval: 48h

inhibit_rules:
  # While a link is down, its other troubles can wait.
  - source_matchers: [alertname="FadewatchLinkDown"]
    target_matchers: [severity=~"warning|info", link!=""]
    equal: [job, link]
  # When most radios fail at once, the fault lies between them and Fadewatch.
  - source_matchers: [alertname="FadewatchMostRadiosFailing"]
    target_matchers: [alertname="FadewatchRadioSilent"]
    equal: [job]
  # These follow from a lost database. Lost readings are still reported.
  - source_matchers: [alertname="FadewatchDatabaseDown"]
    target_matchers:
      - alertname=~"Fadewatch(DatabaseErrors|ReadingsWaiting|JudgingBehind|RoleMissing)"
    equal: [job]

receivers:
  # Put your own addresses here, or any other kind of Alertmanager receiver.
  - name: noc
    webhook_configs:
      - url: http://webhook.invalid/noc
  - name: engineering
    webhook_configs:
      - url: http://webhook.invalid/engineering
  - name: nobody
