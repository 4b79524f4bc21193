# promtool test rules deploy/prometheus/alerts.test.yml
rule_files:
  - alerts.yml
evaluation_interval: 1m

tests:
  - name: an overdue term alerts, unless its public value is still to come
    interval: 1m
    input_series:
      - { series: 'allot_terms_overdue{assembly="late"}', values: "1x120" }
      - { series: 'allot_terms_overdue{assembly="waiting"}', values: "1x120" }
      - { series: 'allot_randomness_due_timestamp_seconds{assembly="waiting"}', values: "86400x120" }
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 90m
        exp_samples:
          - labels: 'ALERTS{alertname="AllotTermOverdue",alertstate="firing",assembly="late",severity="critical"}'
            value: 1

  - name: a log that shrinks alerts, and one that grows does not
    interval: 1m
    input_series:
      - { series: 'allot_log_entries{assembly="restored"}', values: "9 9 7 7" }
      - { series: 'allot_log_entries{assembly="sound"}', values: "7 7 9 9" }
    promql_expr_test:
      - expr: ALERTS
        eval_time: 3m
        exp_samples:
          - labels: 'ALERTS{alertname="AllotLogShrank",alertstate="firing",assembly="restored",severity="critical"}'
            value: 1

  - name: the very first internal error alerts, and the alert then passes
    interval: 1m
    input_series:
      - { series: 'allot_rpc_requests_total{instance="a",code="INTERNAL"}', values: "_x20 1x40" }
      - { series: 'allot_rpc_requests_total{instance="b",code="NOT_FOUND"}', values: "0+1x60" }
    promql_expr_test:
      - expr: ALERTS
        eval_time: 25m
        exp_samples:
          - labels: 'ALERTS{alertname="AllotInternalErrors",alertstate="firing",instance="a",severity="warning"}'
            value: 1
      - expr: ALERTS
        eval_time: 50m
        exp_samples: []

  - name: a token that expires within a week alerts
    interval: 1m
    input_series:
      - { series: 'allot_token_expiry_timestamp_seconds{instance="soon"}', values: "86400x5" }
      - { series: 'allot_token_expiry_timestamp_seconds{instance="never"}', values: "Inf+0x5" }
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 5m
        exp_samples:
          - labels: 'ALERTS{alertname="AllotTokenExpiring",alertstate="firing",instance="soon",severity="warning"}'
            value: 1

  - name: a daemon that was never backed up alerts
    interval: 1m
    input_series:
      - { series: 'allot_backup_age_seconds{instance="never"}', values: "Inf+0x70" }
      - { series: 'allot_backup_age_seconds{instance="nightly"}', values: "80000x70" }
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 65m
        exp_samples:
          - labels: 'ALERTS{alertname="AllotBackupOld",alertstate="firing",instance="never",severity="warning"}'
            value: 1
