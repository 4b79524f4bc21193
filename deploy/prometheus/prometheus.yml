# Merge into your own prometheus.yml. The alerts expect the job name "allot".
rule_files:
  - alerts.yml

scrape_configs:
  - job_name: allot
    # scheme: https
    authorization:
      # allot token create prometheus --role monitor --output /etc/prometheus/allot.token
      credentials_file: /etc/prometheus/allot.token
    static_configs:
      - targets: ["127.0.0.1:7464"]
