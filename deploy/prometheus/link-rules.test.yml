# Run with `promtool test rules`. A check without exp_alerts expects none.
rule_files: [link-rules.yml]
tests:
  - name: an outage is one alert, whichever direction and process tell of it
    interval: 1m
    input_series:
      - series: fadewatch_alert_active{job="fadewatch", instance="one", link="hop", direction="a_to_b", kind="link_down", severity="critical"}
        values: _ 1 1 stale
      - series: fadewatch_alert_active{job="fadewatch", instance="two", link="hop", direction="b_to_a", kind="link_down", severity="critical"}
        values: _ _ 1 1 stale
      - series: fadewatch_link_info{job="fadewatch", link="hop", name="Hill", region="North"}
        values: 1x9
      - series: up{job="fadewatch"}
        values: 1x9
      - series: fadewatch_database_up{job="fadewatch"}
        values: 1x9
      - series: fadewatch_statistics_timestamp_seconds{job="fadewatch"}
        values: 1x9
    alert_rule_test:
      - {eval_time: 0m, alertname: FadewatchLinkDown}
      - eval_time: 1m
        alertname: FadewatchLinkDown
        exp_alerts: &down
          - exp_labels: {job: fadewatch, link: hop, kind: link_down, severity: critical, name: Hill, region: North}
            exp_annotations:
              summary: hop is down
              runbook: docs/runbook.md#fadewatchlinkdown
      - {eval_time: 2m, alertname: FadewatchLinkDown, exp_alerts: *down}
      - {eval_time: 3m, alertname: FadewatchLinkDown, exp_alerts: *down}
      - {eval_time: 4m, alertname: FadewatchLinkDown}

  - name: a restart resolves nothing, and the names outlast it
    interval: 1m
    input_series:
      - series: fadewatch_alert_active{job="fadewatch", link="hop", direction="a_to_b", kind="link_down", severity="critical"}
        values: 1 stale _x18 1 1 stale
      - series: fadewatch_link_info{job="fadewatch", link="hop", name="Hill", region="North"}
        values: 1 stale _x19 1x5
      - series: up{job="fadewatch"}
        values: 1 0x18 1x5
      - series: fadewatch_database_up{job="fadewatch"}
        values: 1 stale _x18 1x5
      - series: fadewatch_statistics_timestamp_seconds{job="fadewatch"}
        values: 1 stale _x19 1x5
      - series: fadewatch_database_up{job="fadewatch", instance="collector"}
        values: 1x25
    alert_rule_test:
      - {eval_time: 19m, alertname: FadewatchLinkDown, exp_alerts: *down}
      - {eval_time: 20m, alertname: FadewatchLinkDown, exp_alerts: *down}
      - {eval_time: 21m, alertname: FadewatchLinkDown, exp_alerts: *down}
      - {eval_time: 22m, alertname: FadewatchLinkDown}

  - name: nor does a lost database, but removing the scrape job does
    interval: 1m
    input_series:
      - series: fadewatch_alert_active{job="fadewatch", link="hop", direction="a_to_b", kind="link_down", severity="critical"}
        values: 1 stale
      - series: fadewatch_link_info{job="fadewatch", link="hop", name="Hill", region="North"}
        values: 1x9 stale
      - series: up{job="fadewatch"}
        values: 1x9 stale
      - series: fadewatch_database_up{job="fadewatch"}
        values: 1 0x8 stale
      - series: fadewatch_statistics_timestamp_seconds{job="fadewatch"}
        values: 1x9 stale
    alert_rule_test:
      - {eval_time: 9m, alertname: FadewatchLinkDown, exp_alerts: *down}
      - {eval_time: 10m, alertname: FadewatchLinkDown}

  - name: a link that is not named yet still has its alert
    interval: 1m
    input_series:
      - series: fadewatch_alert_active{job="fadewatch", link="hop", direction="a_to_b", kind="link_down", severity="critical"}
        values: 1
    alert_rule_test:
      - eval_time: 0m
        alertname: FadewatchLinkDown
        exp_alerts:
          - exp_labels: {job: fadewatch, link: hop, kind: link_down, severity: critical}
            exp_annotations:
              summary: hop is down
              runbook: docs/runbook.md#fadewatchlinkdown

  - name: each kind has an alert of its own
    interval: 1m
    input_series:
      - series: fadewatch_alert_active{job="fadewatch", link="hop", direction="a_to_b", kind="radio_silent", severity="warning"}
        values: 1
      - series: fadewatch_alert_active{job="fadewatch", link="hop", direction="a_to_b", kind="below_design", severity="warning"}
        values: 1
      - series: fadewatch_alert_active{job="fadewatch", link="hop", direction="a_to_b", kind="margin_short", severity="warning"}
        values: 1
      - series: fadewatch_alert_active{job="fadewatch", link="hop", direction="a_to_b", kind="margin_eroded", severity="warning"}
        values: 1
      - series: fadewatch_alert_active{job="fadewatch", link="hop", direction="a_to_b", kind="deep_fade", severity="info"}
        values: 1
      - series: fadewatch_alert_active{job="fadewatch", link="hop", direction="a_to_b", kind="reference_outdated", severity="info"}
        values: 1
      - series: fadewatch_alert_active{job="fadewatch", link="hop", direction="a_to_b", kind="fading_above_prediction", severity="warning"}
        values: 1
      - series: fadewatch_alert_active{job="fadewatch", link="hop", direction="a_to_b", kind="outage_budget_spent", severity="warning"}
        values: 1
      - series: fadewatch_alert_active{job="fadewatch", link="hop", direction="a_to_b", kind="modulation_degraded", severity="warning"}
        values: 1
      - series: fadewatch_alert_active{job="fadewatch", link="hop", direction="a_to_b", kind="interference_suspected", severity="warning"}
        values: 1
      - series: fadewatch_link_info{job="fadewatch", link="hop", name="Hill", region="North"}
        values: 1
    alert_rule_test:
      - {eval_time: 0m, alertname: FadewatchLinkDown}
      - eval_time: 0m
        alertname: FadewatchRadioSilent
        exp_alerts:
          - exp_labels: {job: fadewatch, link: hop, kind: radio_silent, severity: warning, name: Hill, region: North}
            exp_annotations:
              summary: hop gives no readings
              runbook: docs/runbook.md#fadewatchradiosilent
      - eval_time: 0m
        alertname: FadewatchBelowDesign
        exp_alerts:
          - exp_labels: {job: fadewatch, link: hop, direction: a_to_b, kind: below_design, severity: warning, name: Hill, region: North}
            exp_annotations:
              summary: hop a_to_b is under its design level
              runbook: docs/runbook.md#fadewatchbelowdesign
      - eval_time: 0m
        alertname: FadewatchMarginShort
        exp_alerts:
          - exp_labels: {job: fadewatch, link: hop, direction: a_to_b, kind: margin_short, severity: warning, name: Hill, region: North}
            exp_annotations:
              summary: hop a_to_b has less margin than its target needs
              runbook: docs/runbook.md#fadewatchmarginshort
      - eval_time: 0m
        alertname: FadewatchMarginEroded
        exp_alerts:
          - exp_labels: {job: fadewatch, link: hop, direction: a_to_b, kind: margin_eroded, severity: warning, name: Hill, region: North}
            exp_annotations:
              summary: hop a_to_b has lost clear-sky margin
              runbook: docs/runbook.md#fadewatchmargineroded
      - eval_time: 0m
        alertname: FadewatchDeepFade
        exp_alerts:
          - exp_labels: {job: fadewatch, link: hop, direction: a_to_b, kind: deep_fade, severity: info, name: Hill, region: North}
            exp_annotations:
              summary: hop a_to_b is in a deep fade
              runbook: docs/runbook.md#fadewatchdeepfade
      - eval_time: 0m
        alertname: FadewatchReferenceOutdated
        exp_alerts:
          - exp_labels: {job: fadewatch, link: hop, direction: a_to_b, kind: reference_outdated, severity: info, name: Hill, region: North}
            exp_annotations:
              summary: hop a_to_b needs a new reference
              runbook: docs/runbook.md#fadewatchreferenceoutdated
      - eval_time: 0m
        alertname: FadewatchFadingAbovePrediction
        exp_alerts:
          - exp_labels: {job: fadewatch, link: hop, direction: a_to_b, kind: fading_above_prediction, severity: warning, name: Hill, region: North}
            exp_annotations:
              summary: hop a_to_b fades more than predicted
              runbook: docs/runbook.md#fadewatchfadingaboveprediction
      - eval_time: 0m
        alertname: FadewatchOutageBudgetSpent
        exp_alerts:
          - exp_labels: {job: fadewatch, link: hop, direction: a_to_b, kind: outage_budget_spent, severity: warning, name: Hill, region: North}
            exp_annotations:
              summary: hop a_to_b has spent its outage budget
              runbook: docs/runbook.md#fadewatchoutagebudgetspent
      - eval_time: 0m
        alertname: FadewatchModulationDegraded
        exp_alerts:
          - exp_labels: {job: fadewatch, link: hop, direction: a_to_b, kind: modulation_degraded, severity: warning, name: Hill, region: North}
            exp_annotations:
              summary: hop a_to_b stays in a lower mode than its level supports
              runbook: docs/runbook.md#fadewatchmodulationdegraded
      - eval_time: 0m
        alertname: FadewatchInterferenceSuspected
        exp_alerts:
          - exp_labels: {job: fadewatch, link: hop, direction: a_to_b, kind: interference_suspected, severity: warning, name: Hill, region: North}
            exp_annotations:
              summary: hop a_to_b has a low SNR at a normal level
              runbook: docs/runbook.md#fadewatchinterferencesuspected
