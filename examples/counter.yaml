# yaml-language-server: $schema=../docs/model.schema.json
# A counter that lives in its members' memory, beside batch work that holds no state. See docs/stateful.md.
name: counter
modules: 6
missionTime: 90
timeUnit: d
mtbf: 200d

classes:
  - name: counter
    stateful: true
    minClusters: 1
    reward: [20]
    crash: [0.5, 0.1, 0.001]
  - name: batch
    reward: [1, 2, 3, 4]
    crash: [0.001]
