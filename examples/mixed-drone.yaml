# yaml-language-server: $schema=../docs/model.schema.json
# The aircraft of survey-drone.yaml, with boards that differ. The figures are made up, to show the keys at work.
name: mixed-drone
missionTime: 30
timeUnit: h
failureRate: 0.002 # for the pools that have none of their own
survivalReward: 2000
pools:
  flight: { modules: [fc-a, fc-b, fc-c], failureRate: 0.0005, power: 1 } # wired to the actuators
  general: { modules: [nose-a, nose-b, tail-a], power: 5 }
  vision: { modules: "bay-[1-3]", power: 25, dormancy: 0.2 }
powerBudget: 95
classes:
  - name: flight-control
    runsOn: [flight]
    minClusters: 1
    reward: [0.5]
    crash: [1, 0.1, 0.002]
  - name: navigation
    runsOn: [flight, general]
    minClusters: 1
    reward: [0.5]
    crash: [0.3, 0.03, 0.002]
  - name: imaging
    runsOn: [general, vision] # in transit it only sifts old pictures, which a general board can do
    reward: { formula: amdahl, base: 0.2, serial: 0.1 }
    crash: [0.02, 0.002]
    efficiency: [1, 0.95]
phases:
  - name: climb
    duration: 1
    failureRate: 0.02 # vibration, which the potted flight controllers do not feel
    powerBudget: 20 # the motors take the rest
  - name: transit
    duration: 4
  - name: survey
    duration: 20
    classes:
      imaging:
        runsOn: [vision]
        minClusters: 1
        reward: { formula: amdahl, base: 3, serial: 0.1 }
  - name: return
    duration: 4.5
    powerBudget: 45
  - name: landing
    duration: 0.5
    failureRate: 0.02
    powerBudget: 20
    classes:
      navigation:
        crash: [1, 0.1, 0.002]
