# Alert rules for a Prometheus job called "regroup", which scrapes the controllers of one rack.
# docs/operating.md says what to do about each alarm.
groups:
  - name: regroup
    rules:
      - alert: RegroupDown
        expr: up{job="regroup"} == 0 or absent(up{job="regroup"})
        for: 30s
        labels: { severity: critical }
        annotations:
          { summary: "A controller does not answer. Unless a standby has taken over, nothing handles failures." }
      - alert: RegroupNoneActive
        expr: max(regroup_active{job="regroup"}) == 0
        for: 30s
        labels: { severity: critical }
        annotations: { summary: "No controller is running the mission." }
      - alert: RegroupRestarting
        expr: max_over_time(regroup_uptime_seconds[2m]) < 120
        for: 5m
        labels: { severity: critical }
        annotations: { summary: "The controller keeps restarting." }
      - alert: RegroupNotListening
        expr: regroup_listening == 0
        for: 30s
        labels: { severity: critical }
        annotations: { summary: "The controller cannot hear the broker, so no module is being judged." }
      - alert: RegroupMissionInTrouble
        expr: regroup_alarm{alarm=~"mass-silence|domain-lost|mission-starved|mission-crashed|time-in-doubt|goal-out-of-reach|brokers-not-clustered"} == 1
        labels: { severity: critical }
        annotations: { summary: "The controller has raised {{ $labels.alarm }}." }
      - alert: RegroupWorkInDanger
        expr: regroup_alarm{alarm=~"cluster-lost|handover-blocked|work-failing"} == 1
        labels: { severity: critical }
        annotations:
          { summary: "The controller has raised {{ $labels.alarm }}. Its status names the clusters or classes." }
      - alert: RegroupMissionEnding
        expr: regroup_alarm{alarm="mission-ending"} == 1
        labels: { severity: warning }
        annotations: { summary: "The mission's time is running out. After that, no failure is handled." }
      - alert: RegroupMissionOver
        expr: regroup_alarm{alarm="mission-over"} == 1
        labels: { severity: critical }
        annotations:
          { summary: "The mission's time has run out, so it earns nothing. Without --overtime, no failure is handled." }
      - alert: RegroupCrash
        # A continuous mission, or --repeat, goes on after one, so no alarm lasts.
        expr: increase(regroup_fatal_faults_total[10m]) > 0 or (regroup_fatal_faults_total > 0 and regroup_uptime_seconds < 600)
        labels: { severity: critical }
        annotations: { summary: "A failure was not covered." }
      - alert: RegroupImpaired
        expr: regroup_alarm{alarm=~"falling-behind|message-too-large|module-unheard|watch-unheard|lease-too-long"} == 1
        labels: { severity: critical }
        annotations:
          { summary: "The controller has raised {{ $labels.alarm }}, so failures are handled late or not told." }
      - alert: RegroupModuleInDoubt
        expr: regroup_alarm{alarm=~"not-stood-down|duplicate-id|fault-(unreadable|id-reused|unmatched)|alert-refiring|availability-in-doubt|failures-unknown"} == 1
        labels: { severity: critical }
        annotations: { summary: "The controller has raised {{ $labels.alarm }}. Its status names the modules." }
      - alert: RegroupUnprotected
        expr: regroup_alarm{alarm=~"standby-lost|standby-unfit|standby-(table|watch)-differs|checkpoint-refused|node-lost|agent-outdated"} == 1
        for: 1m
        labels: { severity: warning }
        annotations: { summary: "The controller has raised {{ $labels.alarm }}, so the next loss may need a person." }
      - alert: RegroupClusterExposed
        expr: regroup_exposed_clusters > 0
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "A cluster lies wholly in one failure domain, and would be lost with it." }
      - alert: RegroupTakeover
        expr: |
          increase(regroup_reconfigurations_total{cause="adopt"}[10m]) > 0
          or (regroup_reconfigurations_total{cause="adopt"} > 0 and ignoring (cause) regroup_uptime_seconds < 600)
        labels: { severity: warning }
        annotations: { summary: "Another controller has taken the mission over." }
      - alert: RegroupStateFolder
        expr: regroup_alarm{alarm=~"disk-slow|state-too-large|table-refused"} == 1
        for: 1m
        labels: { severity: warning }
        annotations: { summary: "The controller has raised {{ $labels.alarm }}." }
      - alert: RegroupAssignmentUnconfirmed
        expr: regroup_alarm{alarm="assignment-unconfirmed"} == 1
        for: 1m
        labels: { severity: warning }
        annotations: { summary: "Some modules are not doing what they were assigned." }
      - alert: RegroupModuleLost
        # A counter starts anew with each process, and may rise before it is first scraped or after it is last.
        expr: |
          increase(regroup_reconfigurations_total{cause=~"fault|silence"}[10m]) > 0
          or (regroup_reconfigurations_total{cause=~"fault|silence"} > 0 and ignoring (cause) regroup_uptime_seconds < 600)
          or ignoring (cause) regroup_failed_modules > min_over_time(regroup_failed_modules[10m])
        labels: { severity: warning }
        annotations: { summary: "A module was lost{{ with $labels.cause }} to {{ . }}{{ end }}." }
      - alert: RegroupSessionLost
        expr: increase(regroup_lost_sessions_total[10m]) > 0 or (regroup_lost_sessions_total > 0 and regroup_uptime_seconds < 600)
        labels: { severity: warning }
        annotations: { summary: "The broker kept nothing for the controller, so faults may have been lost." }
      - alert: RegroupRejectingMessages
        expr: rate(regroup_rejected_messages_total[5m]) > 0
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "Messages are being ignored as {{ $labels.reason }}." }
