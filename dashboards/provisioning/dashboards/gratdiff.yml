apiVersion: 1
providers:
  - name: gratdiff
    folder: gratdiff
    type: file
    options:
      path: /usr/share/gratdiff/dashboards/grafana
