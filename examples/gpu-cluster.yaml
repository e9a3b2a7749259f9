# yaml-language-server: $schema=../docs/model.schema.json
# 400 GPU servers for a year. The two rates are estimated from the InfiniteHBD trace of Shou et al., as
# docs/tutorial.md shows. The workload is made up.
name: gpu-cluster
modules: 400
missionTime: 349
timeUnit: d
failureRate: 0.0042681
repairRate: 0.180112
classes:
  - name: training
    minClusters: 64
    reward: { formula: amdahl, serial: 0.002 }
    crash: [0.004, 0.0002, 0.00002]
  - name: inference
    minClusters: 8
    reward: { formula: usl, base: 1.5, contention: 0.02, coherency: 0.00005 }
    crash: [0.002, 0.0001]
