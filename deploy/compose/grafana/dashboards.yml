apiVersion: 1
providers:
  - name: slack
    type: file
    options: {path: /project/dashboards}
