apiVersion: 1
providers:
  - name: Fadewatch
    folder: Fadewatch
    type: file
    options:
      path: /etc/grafana/dashboards
