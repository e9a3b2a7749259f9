# yaml-language-server: $schema=../docs/model.schema.json
# A survey aircraft that is paid only if it covers its whole area and brings the pictures home. A reward is a square
# kilometre covered. The figures are made up.
name: paid-survey
modules: [nose-a, nose-b, bay-1, bay-2, bay-3, bay-4, tail-a, tail-b]
missionTime: 30
timeUnit: h
failureRate: 0.004
goal: { atLeast: 160, mustSurvive: true }
classes:
  - name: flight-control
    minClusters: 1
    reward: [0] # it must run, and covers nothing
    crash: [1, 0.1, 0.002, 0.0005] # alone, dyad, triad, four
  - name: navigation
    minClusters: 1
    reward: [0]
    crash: [0.3, 0.03, 0.002]
  - name: imaging
    reward: [0] # until it is over the area
    crash: [0.02, 0.002] # a board that fails can jam the shared bus
phases:
  - name: outbound
    duration: 5
  - name: survey
    duration: 20
    classes:
      imaging:
        reward: { formula: amdahl, base: 3, serial: 0.1 } # the more boards sift pictures, the faster it may fly
  - name: return
    duration: 5
