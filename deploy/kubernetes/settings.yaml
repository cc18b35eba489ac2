apiVersion: v1
kind: ConfigMap
metadata:
  name: schedule
data:
  CAPACITY_STUDY: /data/study/study.toml
  CAPACITY_OUT: /data/results
  CAPACITY_CRON: 0 2 * * *
  CAPACITY_TIMEZONE: UTC
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: dask-tls
data:
  DASK_DISTRIBUTED__COMM__REQUIRE_ENCRYPTION: "True"
  DASK_DISTRIBUTED__COMM__TLS__CA_FILE: /tls/ca.pem
  DASK_DISTRIBUTED__COMM__TLS__SCHEDULER__CERT: /tls/cert.pem
  DASK_DISTRIBUTED__COMM__TLS__SCHEDULER__KEY: /tls/key.pem
  DASK_DISTRIBUTED__COMM__TLS__WORKER__CERT: /tls/cert.pem
  DASK_DISTRIBUTED__COMM__TLS__WORKER__KEY: /tls/key.pem
  DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT: /tls/cert.pem
  DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY: /tls/key.pem
