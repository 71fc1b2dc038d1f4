# promtool test rules dashboards/alerts_test.yml
# Each case lists all that fires after half an hour, so what is "good" must stay quiet.
rule_files: [prometheus/alerts.yml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - { series: 'up{instance="bad", job="gratdiff"}', values: 1 0x29 }
      - { series: 'up{instance="good", job="gratdiff"}', values: 1 0 1x28 }
      - { series: 'up{instance="other", job="node"}', values: 0x30 }
    promql_expr_test:
      - expr: &firing count by (alertname, instance, station, peer) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="GratdiffProcessDown", instance="bad"}', value: 1 }]
  - interval: 1m
    input_series:
      - { series: 'gratdiff_correction_age_seconds{instance="bad"}', values: 0+60x30 }
      - { series: 'gratdiff_correction_age_seconds{instance="good"}', values: 100x30 }
      - { series: 'gratdiff_epoch_interval_seconds{instance="bad"}', values: 5x30 }
      - { series: 'gratdiff_epoch_interval_seconds{instance="good"}', values: 60x30 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="GratdiffNoCorrections", instance="bad"}', value: 1 }]
  - interval: 1m
    input_series:
      - { series: 'gratdiff_correction_latency_seconds_bucket{instance="bad", le="5"}', values: 0+6x30 }
      - { series: 'gratdiff_correction_latency_seconds_bucket{instance="good", le="5"}', values: 0+12x30 }
      - { series: 'gratdiff_correction_latency_seconds_bucket{instance="bad", le="10"}', values: 0+12x30 }
      - { series: 'gratdiff_correction_latency_seconds_bucket{instance="good", le="10"}', values: 0+12x30 }
      - { series: 'gratdiff_correction_latency_seconds_bucket{instance="bad", le="+Inf"}', values: 0+12x30 }
      - { series: 'gratdiff_correction_latency_seconds_bucket{instance="good", le="+Inf"}', values: 0+12x30 }
      - { series: 'gratdiff_epoch_interval_seconds{instance="bad"}', values: 5x30 }
      - { series: 'gratdiff_epoch_interval_seconds{instance="good"}', values: 5x30 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="GratdiffCorrectionsLate", instance="bad"}', value: 1 }]
  - interval: 1m
    input_series:
      - { series: 'gratdiff_broadcast_missed_epochs_total{instance="bad"}', values: 0+2x30 }
      - { series: 'gratdiff_broadcast_missed_epochs_total{instance="good"}', values: 0x26 2x3 }
      - { series: 'gratdiff_epoch_interval_seconds{instance="bad"}', values: 5x30 }
      - { series: 'gratdiff_epoch_interval_seconds{instance="good"}', values: 5x30 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="GratdiffEpochsMissed", instance="bad"}', value: 1 }]
  - interval: 1m
    input_series:
      - { series: 'gratdiff_satellites_corrected{instance="bad", system="Galileo"}', values: 0x30 }
      - { series: 'gratdiff_satellites_corrected{instance="good", system="Galileo"}', values: 20x30 }
      - { series: 'gratdiff_satellites_corrected{instance="bad", system="GPS"}', values: 30x30 }
      - { series: 'gratdiff_satellites_corrected{instance="good", system="GPS"}', values: 30x30 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="GratdiffConstellationLost", instance="bad"}', value: 1 }]
  - interval: 1m
    input_series:
      - { series: 'gratdiff_orbit_remaining_seconds{instance="bad"}', values: 7200-60x30 }
      - { series: 'gratdiff_orbit_remaining_seconds{instance="good"}', values: 72000-60x30 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="GratdiffOrbitsRunningOut", instance="bad"}', value: 1 }]
  - interval: 1m
    input_series:
      - { series: 'gratdiff_monitor_error_meters{station="bad", axis="up"}', values: -0.4x30 }
      - { series: 'gratdiff_monitor_error_meters{station="good", axis="up"}', values: 0.05x30 }
      - { series: 'gratdiff_monitor_sigma_meters{station="bad"}', values: 0.05x30 }
      - { series: 'gratdiff_monitor_sigma_meters{station="good"}', values: 0.05x30 }
      - { series: 'gratdiff_monitor_error_meters{station="converging", axis="up"}', values: 1x30 }
      - { series: 'gratdiff_monitor_sigma_meters{station="converging"}', values: 0.8x30 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="GratdiffMonitorOff", station="bad"}', value: 1 }]
  - interval: 1m
    input_series:
      - { series: 'gratdiff_monitor_epochs_total{station="bad", outcome="wrong_fix"}', values: 0+12x30 }
      - { series: 'gratdiff_monitor_epochs_total{station="good", outcome="wrong_fix"}', values: 3x30 }
      - { series: 'gratdiff_monitor_epochs_total{station="good", outcome="fixed"}', values: 0+12x30 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="GratdiffMonitorWrongFix", station="bad"}', value: 1 }]
  - interval: 1m
    input_series:
      - { series: 'gratdiff_upload_connected{instance="bad"}', values: 0x30 }
      - { series: 'gratdiff_upload_connected{instance="good"}', values: 1x30 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="GratdiffUploadDown", instance="bad"}', value: 1 }]
  - interval: 1m
    input_series:
      - { series: 'gratdiff_checkpoints_total{instance="bad", outcome="failed"}', values: 0+6x30 }
      - { series: 'gratdiff_checkpoints_total{instance="good", outcome="saved"}', values: 0+6x30 }
      - { series: 'gratdiff_archive_epochs_total{instance="slow", outcome="dropped"}', values: 0+6x30 }
      - { series: 'gratdiff_archive_epochs_total{instance="good", outcome="written"}', values: 0+6x30 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples:
          - { labels: '{alertname="GratdiffWritesFailing", instance="bad"}', value: 1 }
          - { labels: '{alertname="GratdiffWritesFailing", instance="slow"}', value: 1 }
  - interval: 1m
    input_series:
      - { series: 'gratdiff_config_reloads_total{instance="bad", outcome="refused"}', values: 0x25 1x4 }
      - { series: 'gratdiff_config_reloads_total{instance="good", outcome="refused"}', values: 0 1x29 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="GratdiffConfigRefused", instance="bad"}', value: 1 }]
  - interval: 1m
    input_series:
      - { series: 'gratdiff_stream_connected{station="bad"}', values: 0x30 }
      - { series: 'gratdiff_stream_connected{station="good"}', values: 1x30 }
      - { series: 'gratdiff_stream_age_seconds{station="mute"}', values: 0+60x30 }
      - { series: 'gratdiff_stream_age_seconds{station="good"}', values: 1x30 }
      - { series: 'gratdiff_station_contributing{station="bad"}', values: 0x30 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples:
          - { labels: '{alertname="GratdiffStreamDown", station="bad"}', value: 1 }
          - { labels: '{alertname="GratdiffStreamDown", station="mute"}', value: 1 }
  - interval: 1m
    input_series:
      - { series: 'gratdiff_station_contributing{station="bad"}', values: 0x30 }
      - { series: 'gratdiff_station_contributing{station="good"}', values: 0x10 1x19 }
      - { series: 'gratdiff_stream_connected{station="bad"}', values: 1x30 }
      - { series: 'gratdiff_stream_connected{station="good"}', values: 1x30 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="GratdiffStationNotContributing", station="bad"}', value: 1 }]
  - interval: 1m
    input_series:
      - { series: 'gratdiff_faults_total{station="bad", kind="station_position"}', values: 0+12x30 }
      - { series: 'gratdiff_faults_total{station="good", kind="cycle_slip"}', values: 0+12x30 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="GratdiffLastingFault", station="bad"}', value: 1 }]
  - interval: 1m
    input_series:
      - { series: 'gratdiff_agent_heard_agents', values: 19x15 12x14 }
      - { series: 'gratdiff_network_stations', values: 20x30 }
    promql_expr_test:
      - { expr: *firing, eval_time: 15m, exp_samples: [] }
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="GratdiffQuorumAtRisk"}', value: 1 }]
  - interval: 1m
    input_series:
      - { series: 'gratdiff_agent_disagreement_meters{station="bad"}', values: 0.3x30 }
      - { series: 'gratdiff_agent_disagreement_meters{station="good"}', values: 0.002x30 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="GratdiffAgentsDisagree", station="bad"}', value: 1 }]
  - interval: 1m
    input_series:
      - { series: 'gratdiff_link_lost_total{peer="bad"}', values: 0+20x30 }
      - { series: 'gratdiff_link_lost_total{peer="good"}', values: 0+1x30 }
      - { series: 'gratdiff_link_messages_total{peer="bad", direction="received", kind="round"}', values: 0+40x30 }
      - { series: 'gratdiff_link_messages_total{peer="good", direction="received", kind="round"}', values: 0+59x30 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="GratdiffRoundsLost", peer="bad"}', value: 1 }]
  - interval: 1m
    input_series:
      - { series: 'gratdiff_bus_connected{instance="bad"}', values: 0x30 }
      - { series: 'gratdiff_bus_connected{instance="good"}', values: 1x30 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="GratdiffBusDisconnected", instance="bad"}', value: 1 }]
  - interval: 1m
    input_series:
      - { series: 'gratdiff_messages_refused_total{instance="bad", reason="version"}', values: 0+12x30 }
      - { series: 'gratdiff_messages_refused_total{instance="good", reason="repeated"}', values: 0+12x30 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="GratdiffMessagesRefused", instance="bad"}', value: 1 }]
  - name: a trouble names its subjects and its remedy
    interval: 1m
    input_series:
      - { series: 'gratdiff_trouble{instance="bad", cause="stream_stalled", subject="A", remedy="Ask."}', values: 1x30 }
      - { series: 'gratdiff_trouble{instance="bad", cause="stream_stalled", subject="B", remedy="Ask."}', values: 1x30 }
      - { series: 'gratdiff_trouble{instance="good", cause="stream_down", subject="A", remedy="Wait."}', values: _x29 1 }
      - { series: 'gratdiff_starting{instance="bad"}', values: 0x30 }
    alert_rule_test:
      - alertname: GratdiffDegraded
        eval_time: 30m
        exp_alerts:
          - exp_labels: { instance: bad, cause: stream_stalled, severity: warning }
            exp_annotations: { summary: "bad is degraded: stream_stalled A B", remedy: Ask. }
  - name: a cold start is quiet, and one that never ends is not
    interval: 1m
    input_series:
      - { series: 'gratdiff_starting{instance="good"}', values: 1x6 0x23 }
      - { series: 'gratdiff_correction_age_seconds{instance="good"}', values: 0+60x6 1x23 }
      - { series: 'gratdiff_epoch_interval_seconds{instance="good"}', values: 5x30 }
      - { series: 'gratdiff_upload_connected{instance="good"}', values: 0x6 1x23 }
      - { series: 'gratdiff_stream_connected{instance="good"}', values: 0x6 1x23 }
      - { series: 'gratdiff_agent_heard_agents{instance="good"}', values: 6x6 10x23 }
      - { series: 'gratdiff_network_stations{instance="good"}', values: 10x30 }
      - { series: 'gratdiff_trouble{instance="good", cause="stream_down"}', values: 1x6 stale }
      - { series: 'gratdiff_starting{instance="stuck"}', values: 1x6 0x23 }
      - { series: 'gratdiff_correction_age_seconds{instance="stuck"}', values: 0+60x30 }
      - { series: 'gratdiff_epoch_interval_seconds{instance="stuck"}', values: 5x30 }
      - { series: 'gratdiff_starting{instance="crashing"}', values: 1x7 stale 1x7 stale 1x12 }
    promql_expr_test:
      - { expr: *firing, eval_time: 6m, exp_samples: [] }
      - expr: *firing
        eval_time: 30m
        exp_samples:
          - { labels: '{alertname="GratdiffNoCorrections", instance="stuck"}', value: 1 }
          - { labels: '{alertname="GratdiffAlwaysStarting", instance="crashing"}', value: 1 }
  - name: the long start of a network without coordinates is quiet
    interval: 1m
    input_series:
      - { series: 'gratdiff_starting{instance="good"}', values: 1x20 0x9 }
      - { series: 'gratdiff_station_contributing{instance="good", station="A"}', values: 0x20 1x9 }
      - { series: 'gratdiff_agent_disagreement_meters{instance="good", station="A"}', values: 0.3x20 0x9 }
    promql_expr_test:
      - { expr: *firing, eval_time: 20m, exp_samples: [] }
      - { expr: *firing, eval_time: 22m, exp_samples: [] }
  - name: waiting for slow streams is no fault, nor are epochs of 30 s
    interval: 1m
    input_series:
      - { series: 'gratdiff_epoch_interval_seconds', values: 1x30 }
      - { series: 'gratdiff_ready', values: 1x30 }
      - { series: 'gratdiff_correction_age_seconds', values: 25x30 }
      - { series: 'gratdiff_correction_latency_seconds_bucket{le="3"}', values: 0x30 }
      - { series: 'gratdiff_correction_latency_seconds_bucket{le="5"}', values: 0+2x30 }
      - { series: 'gratdiff_correction_latency_seconds_bucket{le="+Inf"}', values: 0+2x30 }
    promql_expr_test:
      - { expr: *firing, eval_time: 30m, exp_samples: [] }
  - name: one poor station is a trouble of its own, and no alert of the region
    interval: 1m
    input_series:
      - { series: 'gratdiff_region_tracks{instance="bad", station="A"}', values: 20x30 }
      - { series: 'gratdiff_region_fixed_tracks{instance="bad", station="A"}', values: 6x30 }
      - { series: 'gratdiff_region_leave_one_out_meters{instance="bad", station="A"}', values: 0.08x30 }
      - { series: 'gratdiff_region_tracks{instance="good", station="A"}', values: 20x30 }
      - { series: 'gratdiff_region_tracks{instance="good", station="B"}', values: 20x30 }
      - { series: 'gratdiff_region_fixed_tracks{instance="good", station="A"}', values: 6x30 }
      - { series: 'gratdiff_region_fixed_tracks{instance="good", station="B"}', values: 19x30 }
      - { series: 'gratdiff_region_leave_one_out_meters{instance="good", station="A"}', values: 0.08x30 }
      - { series: 'gratdiff_region_leave_one_out_meters{instance="good", station="B"}', values: 0.01x30 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples:
          - { labels: '{alertname="GratdiffFewFixedTracks", instance="bad"}', value: 1 }
          - { labels: '{alertname="GratdiffAtmosphereRough", instance="bad"}', value: 1 }
