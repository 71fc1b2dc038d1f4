# Each alert has a line in docs/runbook.md and a case in dashboards/alerts_test.yml.
# What a cold start can cause waits until gratdiff_starting is 0, which takes 20 minutes at most.
groups:
  - name: gratdiff-service
    rules:
      - alert: GratdiffProcessDown
        expr: up{job="gratdiff"} == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} does not answer" }
      - alert: GratdiffNoCorrections
        expr: >
          gratdiff_correction_age_seconds > 15 + 3 * gratdiff_epoch_interval_seconds
          unless on (instance) (gratdiff_starting == 1 or gratdiff_ready == 1)
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} has corrected nothing for {{ $value | humanizeDuration }}" }
      - alert: GratdiffAlwaysStarting
        expr: max_over_time(gratdiff_starting[2m]) == 1
        for: 25m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} keeps starting, and never gets ready" }
      - alert: GratdiffDegraded
        expr: count by (instance, cause) (gratdiff_trouble) unless on (instance) gratdiff_starting == 1
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: >-
            {{ $labels.instance }} is degraded: {{ $labels.cause }}
            {{- range printf "topk(10, gratdiff_trouble{instance=%q, cause=%q})" $labels.instance $labels.cause
            | query | sortByLabel "subject" }} {{ .Labels.subject }}{{ end }}
          remedy: >-
            {{ with printf "gratdiff_trouble{instance=%q, cause=%q}" $labels.instance $labels.cause | query }}
            {{- . | first | label "remedy" }}{{ end }}
      - alert: GratdiffCorrectionsLate
        expr: >
          histogram_quantile(0.95, rate(gratdiff_correction_latency_seconds_bucket[5m]))
          > clamp(gratdiff_epoch_interval_seconds, 6, 10)
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "One epoch in 20 takes {{ $labels.instance }} over {{ $value | humanizeDuration }}" }
      - alert: GratdiffEpochsMissed
        expr: rate(gratdiff_broadcast_missed_epochs_total[5m]) * gratdiff_epoch_interval_seconds > 0.05
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.instance }} misses {{ $value | humanizePercentage }} of the epochs" }
      - alert: GratdiffConstellationLost
        expr: gratdiff_satellites_corrected == 0 and on (instance) gratdiff_satellites_corrected > 0
        for: 15m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.instance }} corrects no {{ $labels.system }} satellite" }
      - alert: GratdiffOrbitsRunningOut
        expr: gratdiff_orbit_remaining_seconds < 3 * 3600 unless on (instance) gratdiff_starting == 1
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "The orbits of {{ $labels.instance }} end in {{ $value | humanizeDuration }}" }
      - alert: GratdiffMonitorOff
        expr: >
          sqrt(sum by (instance, station) (gratdiff_monitor_error_meters ^ 2)) > 0.3
          and on (instance, station) gratdiff_monitor_sigma_meters < 0.1
        for: 5m
        labels: { severity: critical }
        annotations: { summary: "The corrections put {{ $labels.station }} {{ $value | humanize }}m off" }
      - alert: GratdiffMonitorWrongFix
        expr: rate(gratdiff_monitor_epochs_total{outcome="wrong_fix"}[2m]) > 0
        for: 3m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.station }} keeps fixing wrong ambiguities" }
      - alert: GratdiffUploadDown
        expr: gratdiff_upload_connected == 0 unless on (instance) gratdiff_starting == 1
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "Nothing reaches {{ $labels.target }}" }
      - alert: GratdiffWritesFailing
        expr: >
          sum by (instance) (rate(gratdiff_checkpoints_total{outcome="failed"}[5m])) > 0
          or sum by (instance) (rate(gratdiff_archive_epochs_total{outcome!="written"}[5m])) > 0
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.instance }} cannot write its checkpoints or archive" }
      - alert: GratdiffConfigRefused
        expr: increase(gratdiff_config_reloads_total{outcome="refused"}[15m]) > 0
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.instance }} refused a changed configuration" }

  - name: gratdiff-network
    rules:
      - alert: GratdiffStreamDown
        expr: >
          (gratdiff_stream_connected == 0 or gratdiff_stream_age_seconds > 120)
          unless on (instance) gratdiff_starting == 1
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "No data come from {{ $labels.station }}" }
      - alert: GratdiffStationNotContributing
        expr: >
          max by (station) (gratdiff_station_contributing unless on (instance) gratdiff_starting == 1) == 0
          unless on (station) (gratdiff_stream_connected == 0 or gratdiff_stream_age_seconds > 120)
        for: 20m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.station }} does not count in the solution" }
      - alert: GratdiffLastingFault
        expr: >
          max by (kind, station, satellite) (rate(gratdiff_faults_total{
          kind=~"station_position|unknown_antenna|satellite_misfit|wrong_channel|false_message|orbit_mismatch"
          }[2m]) unless on (instance) gratdiff_starting == 1) > 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.kind }}: {{ $labels.station }} {{ $labels.satellite }}" }
      - alert: GratdiffQuorumAtRisk
        expr: >
          max(gratdiff_agent_heard_agents unless on (instance) gratdiff_starting == 1)
          / (max(gratdiff_agent_weighing_agents) or max(gratdiff_network_stations)) < 0.7
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "Only {{ $value | humanizePercentage }} of the agents hear each other" }
      - alert: GratdiffAgentsDisagree
        expr: >
          max by (station) (gratdiff_agent_disagreement_meters unless on (instance) gratdiff_starting == 1) > 0.1
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.station }} and a neighbour differ by {{ $value | humanize }}m" }
      - alert: GratdiffRoundsLost
        expr: >
          sum by (peer) (rate(gratdiff_link_lost_total[5m]))
          > 0.1 * sum by (peer) (rate(gratdiff_link_messages_total{direction="received", kind="round"}[5m]))
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "The rounds of {{ $labels.peer }} come late or not at all" }
      - alert: GratdiffBusDisconnected
        expr: count by (instance) (gratdiff_bus_connected == 0)
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} lacks {{ $value }} of its connections to NATS" }
      - alert: GratdiffMessagesRefused
        expr: sum by (instance, reason) (rate(gratdiff_messages_refused_total{reason!="repeated"}[2m])) > 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.instance }} keeps refusing messages: {{ $labels.reason }}" }
  - name: gratdiff-region
    rules:
      - alert: GratdiffFewFixedTracks
        expr: >
          sum by (instance) (gratdiff_region_fixed_tracks) / sum by (instance) (gratdiff_region_tracks) < 0.5
          unless on (instance) gratdiff_starting == 1
        for: 15m
        labels: { severity: warning }
        annotations: { summary: "The stations fix only {{ $value | humanizePercentage }} of their satellites" }
      - alert: GratdiffAtmosphereRough
        expr: quantile by (instance) (0.5, gratdiff_region_leave_one_out_meters) > 0.05
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "Half of the stations are missed by their neighbours by over {{ $value | humanize }}m" }
