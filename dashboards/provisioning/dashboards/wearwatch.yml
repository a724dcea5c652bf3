# The JSON files beside this one are written by `python -m wearwatch.dashboards`.
apiVersion: 1
providers:
  - name: wearwatch
    type: file
    folder: wearwatch
    allowUiUpdates: false
    options:
      path: /etc/grafana/provisioning/dashboards
