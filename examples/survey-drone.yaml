# yaml-language-server: $schema=../docs/model.schema.json
# A long-endurance survey aircraft with eight compute boards. The figures are made up, to show the keys at work.
name: survey-drone
modules: [nose-a, nose-b, bay-1, bay-2, bay-3, bay-4, tail-a, tail-b]
missionTime: 30
timeUnit: h
failureRate: 0.002
survivalReward: 2000 # getting the aircraft back is worth about ten surveys
classes:
  - name: flight-control
    minClusters: 1
    reward: [0.5] # one cluster, and a second would add nothing
    crash: [1, 0.1, 0.002, 0.0005] # alone, dyad, triad, four
  - name: navigation
    minClusters: 1
    reward: [0.5]
    crash: [0.3, 0.03, 0.002]
  - name: imaging
    reward: { formula: amdahl, base: 0.2, serial: 0.1 } # in transit it only sifts old pictures
    crash: [0.02, 0.002] # a board that fails can jam the shared bus
    efficiency: [1, 0.95] # comparing results costs a dyad 5%
phases:
  - name: climb
    duration: 1
    failureRate: 0.02 # vibration
  - name: transit
    duration: 4
  - name: survey
    duration: 20
    classes:
      imaging:
        minClusters: 1
        reward: { formula: amdahl, base: 3, serial: 0.1 }
  - name: return
    duration: 4.5
  - name: landing
    duration: 0.5
    failureRate: 0.02
    classes:
      navigation:
        crash: [1, 0.1, 0.002]
