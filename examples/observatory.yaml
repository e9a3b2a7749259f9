# yaml-language-server: $schema=../docs/model.schema.json
# A remote observatory that runs through a polar winter on a battery, with three kinds of board.
# The figures are made up, to show the keys at work.
name: observatory
missionTime: 4320
timeUnit: h
survivalReward: 5000 # a station that is still up in spring need not be visited
pools:
  gpu: { modules: "gpu[1-4]", mtbf: 5000h, power: 30, dormancy: 0.1 } # a spare's GPU is powered down
  arm: { modules: "arm[1-6]", mtbf: 10000h, power: 6, dormancy: 0.1 }
  mcu: { modules: "mcu[1-4]", mtbf: 50000h, power: 0.5 }
powerBudget: 160 # watts, for all clusters together
classes:
  - name: supervisor
    essential: true # it runs on whatever is left, even if the mission is lost
    runsOn: [arm, mcu]
    minClusters: 1
    reward: [0.2]
    crash: [1, 0.05, 0.002] # alone, dyad, triad
  - name: acquisition
    runsOn: [arm]
    minClusters: 1
    reward: [2, 3] # one telescope, or both
    crash: [0.3, 0.02]
  - name: inference
    runsOn: [gpu]
    reward: [1.5, 2.8, 3.8, 4.5]
    crash: [0.05, 0.005]
  - name: compression
    runsOn: [gpu, arm]
    reward: [0.6, 1.1, 1.5, 1.8, 2]
    crash: [0.04, 0.004]
phases:
  - name: full-battery
    duration: 2000
  - name: low-battery
    duration: 1320
    powerBudget: 70
  - name: reserve
    duration: 1000
    powerBudget: 26
    pools:
      arm: { mtbf: 2500h } # the heater is off
