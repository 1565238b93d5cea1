apiVersion: 1
providers:
  - name: echofix
    type: file
    options:
      path: /etc/grafana/provisioning/dashboards
