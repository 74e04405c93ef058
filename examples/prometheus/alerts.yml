# Alert rules for Stoker. The thresholds are a starting point; docs/monitoring.md lists the metrics.
# Every gateway reports the same stoker_app_* series, hence "max by (app)".
groups:
  - name: stoker-roles
    rules:
      - alert: StokerNoActiveController
        expr: sum(stoker_controller_partitions) == 0 or absent(stoker_controller_partitions)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No controller is working on the log, so nothing is dispatched or scaled.

      - alert: StokerControllerLagging
        expr: max(stoker_controller_lag_records) > 1000 or max(stoker_controller_event_delay_seconds_max) > 5
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: A controller is behind the log, and every request waits that much longer.

      - alert: StokerEngineFailing
        expr: sum(increase(stoker_controller_engine_failures_total[10m])) > 0
        labels: {severity: critical}
        annotations:
          summary: The engine failed on an event. Report it, with the file from 'stoker export'.

      - alert: StokerDeadLetters
        expr: sum by (topic) (increase(stoker_controller_dead_letters_total[10m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "Unusable records came in on {{ $labels.topic }}; the dead-letters topic has the reasons."

      - alert: StokerNoProvisioner
        expr: absent(stoker_provisioner_runners)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No provisioner is running, so no runner can start or be confirmed gone.

      - alert: StokerGatewayErrors
        expr: sum(rate(stoker_gateway_calls_seconds_count{status=~"5.."}[5m])) / sum(rate(stoker_gateway_calls_seconds_count[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: More than 5% of calls are answered with a 5xx status.

  - name: stoker-apps
    rules:
      - alert: StokerAppNotServing
        expr: max by (app) (stoker_app_queued_requests) > 0 and max by (app) (stoker_app_runners{phase="ready"}) == 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.app }} has queued requests and no ready runner; see 'stoker explain {{ $labels.app }}'."

      - alert: StokerAppStale
        expr: time() - max by (app) (stoker_app_view_time_seconds) > 60 and max by (app) (stoker_app_runners{phase="ready"}) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.app }} has runners, but no controller has reported on it for a minute."

      - alert: StokerStartsFailing
        expr: max by (app) (increase(stoker_app_failed_starts_total[15m])) >= 2
        labels: {severity: warning}
        annotations:
          summary: "Runners of {{ $labels.app }} fail to start; 'stoker status {{ $labels.app }}' has their last output."

      - alert: StokerNoCapacity
        expr: max by (app) (stoker_app_runners{phase="pending"}) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.app }} has waited five minutes for a machine."

      - alert: StokerAtMaximum
        expr: max by (app) (stoker_app_wanted_runners) >= max by (app) (stoker_app_max_runners) and max by (app) (stoker_app_queued_requests) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.app }} is queueing at its maximum; 'stoker what-if' shows what a higher one would cost."

      - alert: StokerLongWaits
        expr: max by (app) (stoker_app_wait_seconds{percentile="95"}) > 60
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "One request in twenty waits over a minute for {{ $labels.app }}."

      - alert: StokerRequestsFailing
        expr: max by (app) (sum by (app, instance) (rate(stoker_app_requests_total{outcome=~"failed|refused"}[10m]))) / max by (app) (rate(stoker_app_submitted_total[10m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "More than 5% of the requests to {{ $labels.app }} fail or are refused."

      - alert: StokerIdleRunners
        expr: max by (app) (sum by (app, instance) (rate(stoker_app_runner_seconds_total{use="idle"}[1h]))) > 4
        for: 1h
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.app }} pays for more than four idle runners on average."
