# Fadewatch decides what is wrong with a link, and for how long it must last. These rules only pass
# its alerts on, so they have no `for`. Each alert has the labels link, kind, severity, name, region
# and, unless it is an outage, direction.
groups:
  - name: fadewatch-links
    rules:
      # Several processes on one database give the same alerts. The direction of an outage can
      # change while it lasts, which must not make it a new alert.
      - record: link:fadewatch_alert_active:max
        expr: |
          max by (job, link, kind, severity)
            (fadewatch_alert_active{kind=~"link_down|radio_silent"})
          or max by (job, link, direction, kind, severity)
            (fadewatch_alert_active{kind!~"link_down|radio_silent"})

      # Present while a process can tell which alerts are open. Only the web role has statistics.
      - record: job:fadewatch_serving_links:max
        expr: |
          max by (job)
            (fadewatch_database_up == 1 and on (job, instance) fadewatch_statistics_timestamp_seconds)

      # Adds the name and region. Just after a start Fadewatch has not named its links yet, so the
      # last names stay. While it cannot tell, the last alerts stay: a restart resolves nothing.
      - record: link:fadewatch_alert_active:held
        expr: |
          link:fadewatch_alert_active:max * on (job, link) group_left (name, region)
            topk by (job, link) (1, max by (job, link, name, region) (fadewatch_link_info))
          or ignoring (name, region)
            (link:fadewatch_alert_active:held and ignoring (name, region) link:fadewatch_alert_active:max)
          or ignoring (name, region) link:fadewatch_alert_active:max
          or ignoring (name, region)
            (link:fadewatch_alert_active:held and on (job) up unless on (job) job:fadewatch_serving_links:max)

      - alert: FadewatchLinkDown
        expr: link:fadewatch_alert_active:held{kind="link_down"}
        annotations:
          summary: "{{ $labels.link }} is down"
          runbook: docs/runbook.md#fadewatchlinkdown

      - alert: FadewatchRadioSilent
        expr: link:fadewatch_alert_active:held{kind="radio_silent"}
        annotations:
          summary: "{{ $labels.link }} gives no readings"
          runbook: docs/runbook.md#fadewatchradiosilent

      - alert: FadewatchBelowDesign
        expr: link:fadewatch_alert_active:held{kind="below_design"}
        annotations:
          summary: "{{ $labels.link }} {{ $labels.direction }} is under its design level"
          runbook: docs/runbook.md#fadewatchbelowdesign

      - alert: FadewatchMarginShort
        expr: link:fadewatch_alert_active:held{kind="margin_short"}
        annotations:
          summary: "{{ $labels.link }} {{ $labels.direction }} has less margin than its target needs"
          runbook: docs/runbook.md#fadewatchmarginshort

      - alert: FadewatchMarginEroded
        expr: link:fadewatch_alert_active:held{kind="margin_eroded"}
        annotations:
          summary: "{{ $labels.link }} {{ $labels.direction }} has lost clear-sky margin"
          runbook: docs/runbook.md#fadewatchmargineroded

      - alert: FadewatchDeepFade
        expr: link:fadewatch_alert_active:held{kind="deep_fade"}
        annotations:
          summary: "{{ $labels.link }} {{ $labels.direction }} is in a deep fade"
          runbook: docs/runbook.md#fadewatchdeepfade

      - alert: FadewatchReferenceOutdated
        expr: link:fadewatch_alert_active:held{kind="reference_outdated"}
        annotations:
          summary: "{{ $labels.link }} {{ $labels.direction }} needs a new reference"
          runbook: docs/runbook.md#fadewatchreferenceoutdated

      - alert: FadewatchFadingAbovePrediction
        expr: link:fadewatch_alert_active:held{kind="fading_above_prediction"}
        annotations:
          summary: "{{ $labels.link }} {{ $labels.direction }} fades more than predicted"
          runbook: docs/runbook.md#fadewatchfadingaboveprediction

      - alert: FadewatchOutageBudgetSpent
        expr: link:fadewatch_alert_active:held{kind="outage_budget_spent"}
        annotations:
          summary: "{{ $labels.link }} {{ $labels.direction }} has spent its outage budget"
          runbook: docs/runbook.md#fadewatchoutagebudgetspent

      - alert: FadewatchModulationDegraded
        expr: link:fadewatch_alert_active:held{kind="modulation_degraded"}
        annotations:
          summary: "{{ $labels.link }} {{ $labels.direction }} stays in a lower mode than its level supports"
          runbook: docs/runbook.md#fadewatchmodulationdegraded

      - alert: FadewatchInterferenceSuspected
        expr: link:fadewatch_alert_active:held{kind="interference_suspected"}
        annotations:
          summary: "{{ $labels.link }} {{ $labels.direction }} has a low SNR at a normal level"
          runbook: docs/runbook.md#fadewatchinterferencesuspected
