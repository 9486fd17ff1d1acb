# Prometheus rules for servers that are scraped under the job name "plumb". The thresholds are a start.
groups:
  - name: plumb
    rules:
      - alert: PlumbDown
        expr: up{job="plumb"} == 0
        for: 1m
        annotations:
          summary: "{{ $labels.instance }} does not answer"
      - alert: PlumbRestarting
        expr: changes(process_start_time_seconds{job="plumb"}[15m]) > 2
        annotations:
          summary: "{{ $labels.instance }} keeps restarting; see its log and its limit on memory"
      - alert: PlumbFailing
        expr: increase(plumb_http_server_errors_total{status="500"}[10m]) > 0
        annotations:
          summary: "{{ $labels.instance }} failed a request; see its log, and run plumb check"
      - alert: PlumbDiskFull
        expr: increase(plumb_http_server_errors_total{status="507"}[10m]) > 0
        annotations:
          summary: "{{ $labels.instance }} refuses changes for want of disk"
      - alert: PlumbOverloaded
        expr: rate(plumb_http_server_errors_total{status="503"}[2m]) > 0
        for: 5m
        annotations:
          summary: "{{ $labels.instance }} turns requests away"
      - alert: PlumbSlow
        expr: histogram_quantile(0.99, rate(plumb_http_request_duration_seconds_bucket{method="GET",route="/v1/locate"}[5m])) > 0.05
        for: 10m
        annotations:
          summary: "One lookup in a hundred on {{ $labels.instance }} takes over 50 ms"
      - alert: PlumbFeaturesLost
        expr: plumb_features < 0.8 * max_over_time(plumb_features[1h])
        annotations:
          summary: "{{ $labels.instance }} has lost a fifth of its features within an hour"
      - alert: PlumbFileGrowing
        expr: >-
          plumb_file_bytes > 2^30
          and plumb_file_bytes > 3 * min_over_time(plumb_file_bytes[1d])
          and plumb_features < 1.5 * min_over_time(plumb_features[1d])
        annotations:
          summary: "The index of {{ $labels.instance }} grows faster than its map; a reader may be holding an old state"
