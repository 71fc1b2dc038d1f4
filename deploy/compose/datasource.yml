apiVersion: 1
datasources:
  - name: gratdiff
    uid: gratdiff
    type: prometheus
    access: proxy
    url: http://prometheus:9090
    jsonData:
      timeInterval: 5s
