# Alert rules for Prometheus. A watcher of one design has no label `design`, so give its job one.
groups:
  - name: kdst-stream
    rules:
      - alert: KdstNoWatcher
        expr: absent(kdst_rescans_total)
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "No watcher is running, so no design is repaired." }
      - alert: KdstNoLeader
        expr: max by (design) (kdst_leader) == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "No watcher holds this design." }
      - alert: KdstLagging
        expr: kdst_lag_seconds > 30 or kdst_stale == 1
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "The design does not follow the topology." }
      - alert: KdstOverloaded
        expr: kdst_overloaded_links > 0
        for: 30s
        labels: { severity: critical }
        annotations: { summary: "A link carries more than its capacity." }
      - alert: KdstNotInstalled
        expr: kdst_installed == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "The routers have not confirmed the last change." }
      - alert: KdstUnprotected
        expr: >-
          kdst_degraded_terminals > 0 or kdst_exposed_terminals > 0 or kdst_late_terminals > 0
          or kdst_conflicts > 0 or kdst_lost_roots > 0
        for: 1m
        labels: { severity: warning }
        annotations: { summary: "A terminal lacks protection; `kdst-stream explain` says why." }
      - alert: KdstDrainedInUse
        expr: kdst_drained_in_use > 0
        for: 1m
        labels: { severity: warning }
        annotations: { summary: "The design cannot leave something that is drained." }
      - alert: KdstDoubtfulData
        expr: kdst_links_left_out > 0 or kdst_ambiguities > 0 or kdst_missing_properties > 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "Some data cannot be read; `kdst-stream check` lists it." }
