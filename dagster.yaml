# Dagster's instance settings. Cadre copies this file into each planning folder's .cadre/dagster.
telemetry:
  enabled: false

# No sign-up form on the first visit.
nux:
  enabled: false

# The sensor looks at the inputs twice a minute. A week of looks that found nothing is enough to keep.
retention:
  sensor:
    purge_after_days:
      skipped: 7

# Fail a run whose process never started. Cadre itself fails those whose process has died.
run_monitoring:
  enabled: true
  start_timeout_seconds: 300
  poll_interval_seconds: 60
