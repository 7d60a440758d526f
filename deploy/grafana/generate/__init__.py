"""Generates deploy/grafana/dashboards/. Run `python -m deploy.grafana.generate`."""
