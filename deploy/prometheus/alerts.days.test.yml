# promtool test rules deploy/prometheus/alerts.days.test.yml
# The alerts that take days, evaluated by the hour.
rule_files:
  - alerts.yml
evaluation_interval: 1h

tests:
  - name: a month of vacant seats alerts despite gaps, unless they were filled between
    interval: 1h
    input_series:
      - { series: 'allot_vacant_seats{assembly="a"}', values: "2x239 stale 2x238 stale _x11 2x240" }
      - { series: 'allot_vacant_seats{assembly="filled"}', values: "2x239 0 2x490" }
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 719h
        exp_samples: []
      - expr: ALERTS{alertstate="firing"}
        eval_time: 720h
        exp_samples:
          - labels: 'ALERTS{alertname="AllotSeatsVacant",alertstate="firing",assembly="a",severity="info"}'
            value: 1

  - name: a day of drift alerts despite a missed scrape
    interval: 1h
    input_series:
      - { series: 'allot_renewal_advised{assembly="a"}', values: "1x11 stale 1x12" }
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 23h
        exp_samples: []
      - expr: ALERTS{alertstate="firing"}
        eval_time: 24h
        exp_samples:
          - labels: 'ALERTS{alertname="AllotRenewalAdvised",alertstate="firing",assembly="a",severity="info"}'
            value: 1

  - name: three days without a scrub alert despite a missed scrape, and a scrub ends that
    interval: 1h
    input_series:
      - { series: 'allot_last_scrub_timestamp_seconds{assembly="a"}', values: "0x49 stale 0x28 288000x5" }
      - { series: 'allot_assembly_up{assembly="a"}', values: "1x49 stale 1x34" }
      - { series: 'allot_last_scrub_timestamp_seconds{assembly="daily"}', values: "0x23 86400x23 172800x23 259200x13" }
      - { series: 'allot_assembly_up{assembly="daily"}', values: "1x85" }
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 72h
        exp_samples: []
      - expr: ALERTS{alertstate="firing"}
        eval_time: 73h
        exp_samples:
          - labels: 'ALERTS{alertname="AllotScrubOverdue",alertstate="firing",assembly="a",severity="warning"}'
            value: 1
      - expr: ALERTS{alertstate="firing"}
        eval_time: 80h
        exp_samples: []

  - name: an assembly that is never scrubbed alerts, and a new one has time for its first scrub
    interval: 1h
    input_series:
      - { series: 'allot_assembly_up{assembly="never"}', values: "1x40" }
      - { series: 'allot_assembly_up{assembly="new"}', values: "1x40" }
      - { series: 'allot_last_scrub_timestamp_seconds{assembly="new"}', values: "_x25 90000x15" }
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 35h
        exp_samples: []
      - expr: ALERTS{alertstate="firing"}
        eval_time: 36h
        exp_samples:
          - labels: 'ALERTS{alertname="AllotScrubOverdue",alertstate="firing",assembly="never",severity="warning"}'
            value: 1
