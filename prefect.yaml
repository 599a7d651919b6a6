# Set FUMAROLE_INBOX and FUMAROLE_WAREHOUSE to absolute paths as the worker sees them, then `prefect deploy --all`.
# See docs/operations.md.
name: fumarole
prefect-version: 3.9.8

# The worker imports the installed package, so there is nothing to build, push or fetch.
build: null
push: null
pull: []

definitions:
  work_pool: &pool
    name: fumarole
    job_variables:
      env:
        DO_NOT_TRACK: "1"
  folders: &folders
    inbox: "{{ $FUMAROLE_INBOX }}"
    warehouse: "{{ $FUMAROLE_WAREHOUSE }}"
  # One run takes in all that is new. After downtime, the first missed run does so and the others are cancelled.
  one_at_a_time: &one_at_a_time
    limit: 1
    collision_strategy: CANCEL_NEW

deployments:
  - name: antwerp
    entrypoint: fumarole.flows.deployments.nightly
    work_pool: *pool
    concurrency_limit: *one_at_a_time
    parameters:
      <<: *folders
      region: antwerp
    schedules:
      # Not between 02:00 and 03:00, which daylight saving skips or repeats.
      - cron: "30 3 * * *"
        timezone: Europe/Brussels

  - name: zhejiang
    entrypoint: fumarole.flows.deployments.nightly
    work_pool: *pool
    concurrency_limit: *one_at_a_time
    parameters:
      <<: *folders
      region: zhejiang
    schedules:
      - cron: "30 3 * * *"
        timezone: Asia/Shanghai

  - name: on-demand
    entrypoint: fumarole.flows.deployments.backfill
    work_pool: *pool
    parameters: *folders
