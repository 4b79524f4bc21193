# "Alerts" in docs/operations.md says what to do about each.
#
# A failed scrape ends every series at once, which would resolve an alert and start its `for` again.
# So the rules read each gauge through last_over_time(), which bridges a gap as long as its range.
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
        expr: last_over_time(allot_assembly_up[1h]) == 0
        labels: { severity: critical }
        annotations:
          summary: "The stored data of {{ $labels.assembly }} could not be opened"

      # Damage halts an assembly too, but a restart, which mends this one, could then lose data.
      - alert: AllotAssemblyHalted
        expr: last_over_time(allot_halted[1h]) == 1 unless last_over_time(allot_damaged[1h]) > 0
        labels: { severity: critical }
        annotations:
          summary: "A write failed, and {{ $labels.assembly }} takes no changes"

      - alert: AllotWitnessesMissing
        expr: allot_witness_quorum_missing == 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Too few witnesses cosign, so draws of {{ $labels.assembly }} wait"

      - alert: AllotHeld
        expr: last_over_time(allot_held[1h]) == 1
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.assembly }} is held, because the time is implausible"
          description: "Read `allot status {{ $labels.assembly }}`, set the clock right, and run `allot resume`"

      - alert: AllotDamaged
        expr: last_over_time(allot_damaged[1h]) > 0
        labels: { severity: critical }
        annotations:
          summary: "The stored data of {{ $labels.assembly }} is damaged"

      - alert: AllotScrubOverdue
        # This fires three days after the last scrub. The second half is for one that never had any.
        expr: >-
          time() - last_over_time(allot_last_scrub_timestamp_seconds[1d]) > 36 * 3600
          or (last_over_time(allot_assembly_up[1d]) == 1 unless last_over_time(allot_last_scrub_timestamp_seconds[1d]))
        for: 36h
        labels: { severity: warning }
        annotations:
          summary: "The stored data of {{ $labels.assembly }} has missed its daily check for damage"
          description: "Run `allot scrub`"

      - alert: AllotLogShrank
        expr: last_over_time(allot_log_entries[1h]) < max_over_time(allot_log_entries[1d])
        labels: { severity: critical }
        annotations:
          summary: "The public log of {{ $labels.assembly }} is shorter than it was"

      - alert: AllotTermOverdue
        # A term that waits for a public value still to come is on course.
        expr: >-
          last_over_time(allot_terms_overdue[1h]) > 0
          unless last_over_time(allot_randomness_due_timestamp_seconds[1h]) > time()
        for: 1h
        labels: { severity: critical }
        annotations:
          summary: "A term of {{ $labels.assembly }} is due and has not been drawn"

      - alert: AllotRandomnessLate
        # The due time's series also ends when the value has come, which the second half tells from a gap.
        expr: >-
          time() - last_over_time(allot_randomness_due_timestamp_seconds[1h]) > 3600
          unless last_over_time(allot_awaiting_randomness[1h]) == 0
        labels: { severity: warning }
        annotations:
          summary: "The public value that {{ $labels.assembly }} awaits is over an hour late"

      - alert: AllotTokenExpiring
        expr: allot_token_expiry_timestamp_seconds - time() < 7 * 86400
        labels: { severity: warning }
        annotations:
          summary: "A token of allot at {{ $labels.instance }} expires within a week"

      - alert: AllotBackupOld
        expr: last_over_time(allot_backup_age_seconds[1h]) > 2 * 86400
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: "allot at {{ $labels.instance }} has had no backup for two days"

      # A code has no series until its first call, of which increase() would see nothing. This sum is 0
      # until then, and absent only while scrapes fail. Over JSON and on pages, such an error is a 500.
      - record: allot:internal_errors:sum
        expr: >-
          sum by (job, instance) (
            allot_rpc_requests_total{code=~"INTERNAL|DATA_LOSS|UNKNOWN"}
            or allot_http_requests_total{code="500"}
            or 0 * allot_build_info
          )

      - alert: AllotInternalErrors
        # The second half catches errors that were counted during a long gap, or before the first scrape.
        expr: >-
          increase(allot:internal_errors:sum[15m]) > 0
          or (
            last_over_time(allot:internal_errors:sum[15m]) > 0
            unless last_over_time(allot:internal_errors:sum[15m])
              <= last_over_time(allot:internal_errors:sum[1d] offset 15m)
          )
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
        expr: last_over_time(allot_vacant_seats[1d]) > 0
        for: 30d
        labels: { severity: info }
        annotations:
          summary: "{{ $labels.assembly }} has had vacant seats for a month"

      - alert: AllotRenewalAdvised
        expr: last_over_time(allot_renewal_advised[1d]) == 1
        for: 1d
        labels: { severity: info }
        annotations:
          summary: "The register of {{ $labels.assembly }} has drifted far from the committed one"
