# "Alerts" in docs/operations.md says what to do about each.
groups:
  - name: allot
    rules:
      - alert: AllotDown
        expr: up{job="allot"} == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "allot at {{ $labels.instance }} is down, or refuses the scraper's token"

      - alert: AllotAssemblyUnavailable
        expr: allot_assembly_up == 0
        labels: { severity: critical }
        annotations:
          summary: "The stored data of {{ $labels.assembly }} could not be opened"

      - alert: AllotAssemblyHalted
        expr: allot_halted == 1
        labels: { severity: critical }
        annotations:
          summary: "A write failed, and {{ $labels.assembly }} takes no changes"

      - alert: AllotLogShrank
        expr: allot_log_entries < max_over_time(allot_log_entries[1d])
        labels: { severity: critical }
        annotations:
          summary: "The public log of {{ $labels.assembly }} is shorter than it was"

      - alert: AllotTermOverdue
        # A term that waits for a public value still to come is on course.
        expr: allot_terms_overdue > 0 unless allot_randomness_due_timestamp_seconds > time()
        for: 1h
        labels: { severity: critical }
        annotations:
          summary: "A term of {{ $labels.assembly }} is due and has not been drawn"

      - alert: AllotRandomnessLate
        expr: time() - allot_randomness_due_timestamp_seconds > 3600
        labels: { severity: warning }
        annotations:
          summary: "The public value that {{ $labels.assembly }} awaits is over an hour late"

      - alert: AllotTokenExpiring
        expr: allot_token_expiry_timestamp_seconds - time() < 7 * 86400
        labels: { severity: warning }
        annotations:
          summary: "A token of allot at {{ $labels.instance }} expires within a week"

      - alert: AllotBackupOld
        expr: allot_backup_age_seconds > 2 * 86400
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: "allot at {{ $labels.instance }} has had no backup for two days"

      - alert: AllotInternalErrors
        # The second half catches a counter's first error, of which increase() sees nothing.
        expr: >-
          sum by (job, instance) (
            increase(allot_rpc_requests_total{code=~"INTERNAL|DATA_LOSS|UNKNOWN"}[15m]) > 0
            or (allot_rpc_requests_total{code=~"INTERNAL|DATA_LOSS|UNKNOWN"} unless allot_rpc_requests_total offset 15m)
          ) > 0
        labels: { severity: warning }
        annotations:
          summary: "Calls to allot at {{ $labels.instance }} fail through no fault of the caller"

      - alert: AllotFailedSignIns
        expr: increase(allot_failed_sign_ins_total[15m]) > 50
        labels: { severity: warning }
        annotations:
          summary: "Somebody keeps sending wrong tokens to allot at {{ $labels.instance }}"

      - alert: AllotConnectionsExhausted
        expr: sum without (reason) (increase(allot_connections_dropped_total{reason=~"displaced|refused"}[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: "allot at {{ $labels.instance }} has reached max_connections"

      - alert: AllotSeatsVacant
        expr: allot_vacant_seats > 0
        for: 30d
        labels: { severity: info }
        annotations:
          summary: "{{ $labels.assembly }} has had vacant seats for a month"

      - alert: AllotRenewalAdvised
        expr: allot_renewal_advised == 1
        for: 1d
        labels: { severity: info }
        annotations:
          summary: "The register of {{ $labels.assembly }} has drifted far from the committed one"
