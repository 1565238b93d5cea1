# Twenty healthy minutes, in which no alert may fire, and then the fault that each is for.
rule_files: [../../docker/prometheus/alerts.yml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - series: 'up{job="echofix", instance="a"}'
        values: '1x20 0x40'
    alert_rule_test:
      - { alertname: EchofixReplicaDown, eval_time: 19m, exp_alerts: [] }
      - alertname: EchofixReplicaDown
        eval_time: 25m
        exp_alerts:
          - exp_labels: { severity: critical, job: echofix, instance: a }
            exp_annotations: { summary: 'a does not answer.' }
  - interval: 1m
    input_series:
      - series: 'echofix_http_requests_total{method="POST", status="500"}'
        values: '_x21 1x40'
    alert_rule_test:
      - { alertname: EchofixInternalErrors, eval_time: 19m, exp_alerts: [] }
      - alertname: EchofixInternalErrors
        eval_time: 23m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: 'A request failed inside echofix. The log has the cause.' }
  - interval: 1m
    input_series:
      - series: 'echofix_http_requests_total{method="POST", status="200"}'
        values: '0+1000x60'
      - series: 'echofix_http_requests_total{method="POST", status="503"}'
        values: '0+1x20 20+100x40'
    alert_rule_test:
      - { alertname: EchofixOverloaded, eval_time: 19m, exp_alerts: [] }
      - alertname: EchofixOverloaded
        eval_time: 35m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: 'Over 1% of solves are refused or late. Add replicas or workers.' }
  - interval: 1m
    input_series:
      - series: 'echofix_http_request_duration_seconds_bucket{route="/localize", le="1"}'
        values: '0+100x20 2000+50x40'
      - series: 'echofix_http_request_duration_seconds_bucket{route="/localize", le="5"}'
        values: '0+100x20 2000+100x40'
      - series: 'echofix_http_request_duration_seconds_bucket{route="/localize", le="+Inf"}'
        values: '0+100x20 2000+100x40'
    alert_rule_test:
      - { alertname: EchofixSlow, eval_time: 19m, exp_alerts: [] }
      - alertname: EchofixSlow
        eval_time: 40m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: 'One solve in a hundred takes over a second.' }
  - interval: 1m
    input_series:
      - series: 'echofix_targets_total{status="ok"}'
        values: '0+100x60'
      - series: 'echofix_targets_total{status="poor_fit"}'
        values: '0+1x20 20+100x40'
    alert_rule_test:
      - { alertname: EchofixPoorFits, eval_time: 19m, exp_alerts: [] }
      - alertname: EchofixPoorFits
        eval_time: 55m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              { summary: 'Over a tenth of the targets fit poorly. A sensor may have moved or drifted.' }
  - interval: 1m
    input_series:
      - series: 'echofix_redis_connected{instance="a"}'
        values: '1x20 0x40'
    alert_rule_test:
      - { alertname: EchofixRedisDown, eval_time: 19m, exp_alerts: [] }
      - alertname: EchofixRedisDown
        eval_time: 25m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations: { summary: 'Watchers on a miss the solves of other replicas.' }
