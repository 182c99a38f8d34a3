rule_files: [alerts.yml]
tests:
  - name: a standby that cannot take over, beside a design that is held
    interval: 30s
    input_series:
      - { series: 'kdst_rescans_total{instance="standby"}', values: 0x6 }
      - { series: 'kdst_leader{design="news", instance="standby"}', values: 0x6 }
      - { series: 'kdst_leader{design="sport", instance="standby"}', values: 0x6 }
      - { series: 'kdst_leader{design="sport", instance="other"}', values: 1x6 }
    alert_rule_test:
      - eval_time: 2m
        alertname: KdstNoLeader
        exp_alerts:
          - exp_labels: { design: news, severity: critical }
            exp_annotations: { summary: No watcher holds this design. }
      - { eval_time: 2m, alertname: KdstNoWatcher, exp_alerts: [] }
