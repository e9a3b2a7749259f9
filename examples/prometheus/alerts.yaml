# Alert rules for a Prometheus job called "regroup". docs/operating.md says what to do about each alarm.
groups:
  - name: regroup
    rules:
      - alert: RegroupDown
        expr: up{job="regroup"} == 0
        for: 30s
        labels: { severity: critical }
        annotations: { summary: "The controller does not answer, so failures are not being handled." }
      - alert: RegroupNotListening
        expr: regroup_listening == 0
        for: 30s
        labels: { severity: critical }
        annotations: { summary: "The controller cannot hear the broker, so no module is being judged." }
      - alert: RegroupMissionInTrouble
        expr: regroup_alarm{alarm=~"mass-silence|mission-starved|mission-crashed"} == 1
        labels: { severity: critical }
        annotations: { summary: "The controller has raised {{ $labels.alarm }}." }
      - alert: RegroupImpaired
        expr: regroup_alarm{alarm=~"falling-behind|message-too-large"} == 1
        labels: { severity: critical }
        annotations:
          { summary: "The controller has raised {{ $labels.alarm }}, so failures are handled late or not told." }
      - alert: RegroupStateFolder
        expr: regroup_alarm{alarm=~"disk-slow|state-too-large"} == 1
        for: 1m
        labels: { severity: warning }
        annotations: { summary: "The controller has raised {{ $labels.alarm }}." }
      - alert: RegroupAssignmentUnconfirmed
        expr: regroup_alarm{alarm="assignment-unconfirmed"} == 1
        for: 1m
        labels: { severity: warning }
        annotations: { summary: "Some modules are not doing what they were assigned." }
      - alert: RegroupModuleLost
        expr: increase(regroup_reconfigurations_total{cause=~"fault|silence"}[10m]) > 0
        labels: { severity: warning }
        annotations: { summary: "A module was lost to {{ $labels.cause }}." }
      - alert: RegroupRejectingMessages
        expr: rate(regroup_rejected_messages_total[5m]) > 0
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "Messages are being ignored as {{ $labels.reason }}." }
