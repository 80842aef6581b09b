# Deploys the nightly flow from this checkout; see docs/operations.md.
# Set the workspace, and the time zone that its pidrp.toml names.
name: pidrp

deployments:
  - name: nightly
    entrypoint: flows/nightly.py:nightly
    parameters:
      workspace: pidrp-demo # absolute, or relative to this folder
    schedules:
      - cron: "0 2 * * *"
        timezone: Europe/London
    # Runs queue for the workspace's lock. A slot of Prefect's can outlive a kill, and block them all.
    concurrency_limit: null
    work_pool:
      name: pidrp
      job_variables:
        env:
          DO_NOT_TRACK: "1"
          GX_ANALYTICS_ENABLED: "false"
          PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
          PREFECT_LOGGING_EXTRA_LOGGERS: pidrp
