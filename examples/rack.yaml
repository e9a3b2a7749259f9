# yaml-language-server: $schema=../docs/model.schema.json
# A rack on the ground, which is repaired and has no last day. docs/deploying.md puts it into service.
name: rack
modules: "node[1-6]" # the host names, which are also the user names at the broker
timeUnit: h
mtbf: 2000h
mttr: 2d
continuous:
  restartTime: 4h # after a failure that redundancy does not cover
  crashCost: 2000 # in the unit of the rewards
classes:
  - name: control
    minClusters: 1
    reward: [4] # per hour
    crash: [0.9, 0.1, 0.01]
  - name: batch
    reward: [1, 1.9, 2.7, 3.4]
    crash: [0.5, 0.05]
