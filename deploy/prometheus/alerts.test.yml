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

  - name: a missed scrape resolves no alert, and starts none again
    interval: 1m
    input_series:
      - { series: 'allot_assembly_up{assembly="a"}', values: "0x69 stale 0x9" }
      - { series: 'allot_halted{assembly="a"}', values: "1x69 stale 1x9" }
      - { series: 'allot_held{assembly="a"}', values: "1x69 stale 1x9" }
      - { series: 'allot_halted{assembly="b"}', values: "1x69 stale 1x9" }
      - { series: 'allot_damaged{assembly="b"}', values: "1x69 stale 1x9" }
      - { series: 'allot_log_entries{assembly="a"}', values: "9 7x68 stale 7x9" }
      - { series: 'allot_terms_overdue{assembly="a"}', values: "1x69 stale 1x9" }
      - { series: 'allot_randomness_due_timestamp_seconds{assembly="a"}', values: "0x69 stale 0x9" }
      - { series: 'allot_awaiting_randomness{assembly="a"}', values: "1x69 stale 1x9" }
      - { series: 'allot_backup_age_seconds{instance="a"}', values: "200000x69 stale 200000x9" }
      - { series: 'allot_failed_sign_ins_total{instance="a"}', values: "0+10x69 stale 710+10x9" }
      - { series: 'allot_connections_dropped_total{instance="a",reason="refused"}', values: "0+1x69 stale 71+1x9" }
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 70m
        exp_samples:
          - labels: 'ALERTS{alertname="AllotAssemblyUnavailable",alertstate="firing",assembly="a",severity="critical"}'
            value: 1
          - labels: 'ALERTS{alertname="AllotAssemblyHalted",alertstate="firing",assembly="a",severity="critical"}'
            value: 1
          - labels: 'ALERTS{alertname="AllotHeld",alertstate="firing",assembly="a",severity="critical"}'
            value: 1
          - labels: 'ALERTS{alertname="AllotDamaged",alertstate="firing",assembly="b",severity="critical"}'
            value: 1
          - labels: 'ALERTS{alertname="AllotLogShrank",alertstate="firing",assembly="a",severity="critical"}'
            value: 1
          - labels: 'ALERTS{alertname="AllotTermOverdue",alertstate="firing",assembly="a",severity="critical"}'
            value: 1
          - labels: 'ALERTS{alertname="AllotRandomnessLate",alertstate="firing",assembly="a",severity="warning"}'
            value: 1
          - labels: 'ALERTS{alertname="AllotBackupOld",alertstate="firing",instance="a",severity="warning"}'
            value: 1
          - labels: 'ALERTS{alertname="AllotFailedSignIns",alertstate="firing",instance="a",severity="warning"}'
            value: 1
          - labels: 'ALERTS{alertname="AllotConnectionsExhausted",alertstate="firing",instance="a",severity="warning"}'
            value: 1

  - name: a missed scrape does not make a term that awaits its public value overdue
    interval: 1m
    input_series:
      - { series: 'allot_terms_overdue{assembly="a"}', values: "1x69 stale 1x9" }
      - { series: 'allot_randomness_due_timestamp_seconds{assembly="a"}', values: "86400x69 stale 86400x9" }
    promql_expr_test:
      - expr: count_over_time(ALERTS[80m])
        eval_time: 80m
        exp_samples: []

  - name: a public value that has come is not late
    interval: 1m
    input_series:
      - { series: 'allot_randomness_due_timestamp_seconds{assembly="a"}', values: "0x50 stale" }
      - { series: 'allot_awaiting_randomness{assembly="a"}', values: "1x50 0x19 stale 0x9" }
    promql_expr_test:
      - expr: count_over_time(ALERTS[80m])
        eval_time: 80m
        exp_samples: []

  - name: a hold and damage alert at once, and pass when they are mended
    interval: 1m
    input_series:
      - { series: 'allot_held{assembly="a"}', values: "0 1 1 0" }
      - { series: 'allot_damaged{assembly="a"}', values: "0 0 1 0" }
      - { series: 'allot_held{assembly="sound"}', values: "0x3" }
      - { series: 'allot_damaged{assembly="sound"}', values: "0x3" }
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 0m
        exp_samples: []
      - expr: ALERTS{alertstate="firing"}
        eval_time: 1m
        exp_samples:
          - labels: 'ALERTS{alertname="AllotHeld",alertstate="firing",assembly="a",severity="critical"}'
            value: 1
      - expr: ALERTS{alertstate="firing"}
        eval_time: 2m
        exp_samples:
          - labels: 'ALERTS{alertname="AllotHeld",alertstate="firing",assembly="a",severity="critical"}'
            value: 1
          - labels: 'ALERTS{alertname="AllotDamaged",alertstate="firing",assembly="a",severity="critical"}'
            value: 1
      - expr: ALERTS{alertstate="firing"}
        eval_time: 3m
        exp_samples: []

  - name: an assembly that was deleted stops alerting
    interval: 1m
    input_series:
      - { series: 'allot_damaged{assembly="a"}', values: "1x5 stale" }
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 5m
        exp_samples:
          - labels: 'ALERTS{alertname="AllotDamaged",alertstate="firing",assembly="a",severity="critical"}'
            value: 1
      - expr: ALERTS{alertstate="firing"}
        eval_time: 70m
        exp_samples: []

  - name: an old internal error does not alert again after a missed scrape, or an hour of them
    interval: 1m
    input_series:
      - { series: 'allot_build_info{instance="a"}', values: "1x39 stale 1x29 stale _x60 1x40" }
      - { series: 'allot_rpc_requests_total{instance="a",code="INTERNAL"}', values: "_x5 1x34 stale 1x29 stale _x60 1x40" }
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 6m
        exp_samples:
          - labels: 'ALERTS{alertname="AllotInternalErrors",alertstate="firing",instance="a",severity="warning"}'
            value: 1
      - expr: count_over_time(ALERTS[145m])
        eval_time: 170m
        exp_samples: []

  - name: an internal error while scrapes failed alerts when they succeed again
    interval: 1m
    input_series:
      - { series: 'allot_build_info{instance="a"}', values: "1x39 stale _x60 1x40" }
      - { series: 'allot_rpc_requests_total{instance="a",code="INTERNAL"}', values: "_x5 1x34 stale _x60 2x40" }
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 100m
        exp_samples: []
      - expr: ALERTS{alertstate="firing"}
        eval_time: 102m
        exp_samples:
          - labels: 'ALERTS{alertname="AllotInternalErrors",alertstate="firing",instance="a",severity="warning"}'
            value: 1
      - expr: ALERTS{alertstate="firing"}
        eval_time: 120m
        exp_samples: []

  - name: the first internal error after a restart alerts, though the count is as before
    interval: 1m
    input_series:
      - { series: 'allot_build_info{instance="a"}', values: "1x39 stale 1x40" }
      - { series: 'allot_rpc_requests_total{instance="a",code="INTERNAL"}', values: "_x5 1x34 stale _x3 1x36" }
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 43m
        exp_samples: []
      - expr: ALERTS{alertstate="firing"}
        eval_time: 45m
        exp_samples:
          - labels: 'ALERTS{alertname="AllotInternalErrors",alertstate="firing",instance="a",severity="warning"}'
            value: 1
      - expr: ALERTS{alertstate="firing"}
        eval_time: 65m
        exp_samples: []

  - name: an internal error over JSON alerts, and refusals and failed probes do not
    interval: 1m
    input_series:
      - { series: 'allot_build_info{instance="a"}', values: "1x40" }
      - { series: 'allot_http_requests_total{instance="a",route="/v1/assemblies",code="500"}', values: "_x20 1x20" }
      - { series: 'allot_http_requests_total{instance="a",route="/v1/assemblies",code="409"}', values: "0+1x40" }
      - { series: 'allot_http_requests_total{instance="a",route="/readyz",code="503"}', values: "0+1x40" }
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 19m
        exp_samples: []
      - expr: ALERTS{alertstate="firing"}
        eval_time: 21m
        exp_samples:
          - labels: 'ALERTS{alertname="AllotInternalErrors",alertstate="firing",instance="a",severity="warning"}'
            value: 1
      - expr: ALERTS{alertstate="firing"}
        eval_time: 40m
        exp_samples: []
