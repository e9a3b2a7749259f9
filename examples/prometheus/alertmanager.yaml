# An Alertmanager route to "regroup webhook". docs/detectors.md says how to use it.
route:
  receiver: people
  routes:
    # Only a rule with this label takes a module out.
    - matchers: ['regroup_kind =~ ".+"']
      receiver: regroup
      # A notification for each module keeps each small, and none waits for another.
      group_by: [module, instance]
      group_wait: 0s
      # The longest wait for a module's second alert, for a resolution, and for another try.
      group_interval: 10s
      repeat_interval: 1h
      continue: true
    # People hear of those too.
    - receiver: people

receivers:
  # Your own.
  - name: people
  - name: regroup
    webhook_configs:
      - url: http://127.0.0.1:9465/alertmanager
        send_resolved: true
        http_config:
          authorization:
            credentials_file: /etc/prometheus/regroup-token
