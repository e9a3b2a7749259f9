# yaml-language-server: $schema=../docs/model.schema.json
# The example of Lee and Shin (1984), Table 1, under the paper's equations.
name: lee-shin-1984
modules: 12
missionTime: 1000
timeUnit: h
failureRate: 0.0005
classes:
  - name: class-1
    minClusters: 1
    reward: [1.0, 1.8, 2.4, 2.9, 3.3, 3.6, 3.8, 3.9]
    crash: [0.6, 0.3, 0.1, 0.05, 0.005, 0.003, 0.002, 0.001]
  - name: class-2
    minClusters: 1
    reward: [0.8, 1.5, 2.2, 2.8, 3.4, 4.0, 4.6, 5.1]
    crash: [0.5, 0.25, 0.1, 0.05, 0.025, 0.013, 0.005, 0.002]
  - name: class-3
    minClusters: 1
    reward: [0.6, 1.2, 1.7, 2.2, 2.7, 3.2, 3.6, 4.0]
    crash: [0.3, 0.1, 0.05, 0.01, 0.05, 0.03, 0.02, 0.01]
