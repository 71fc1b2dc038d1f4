# For one network. The dashboards and alerts take every gratdiff process here to belong to it.
global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: gratdiff
    file_sd_configs:
      - files: [targets.yml]
