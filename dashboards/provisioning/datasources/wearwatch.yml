# For a Grafana of your own, change the URL, the user and the password; keep the uid.
apiVersion: 1
datasources:
  - name: wearwatch
    uid: wearwatch
    type: influxdb
    access: proxy
    isDefault: true
    url: http://influxdb:8086
    # This user can only read, since anyone who sees a dashboard can send any query.
    basicAuth: true
    basicAuthUser: grafana
    jsonData:
      version: InfluxQL
      dbName: wearwatch
      httpMode: POST
      timeInterval: 1s
    secureJsonData:
      basicAuthPassword: $__file{/secrets/influxdb-grafana-password}
