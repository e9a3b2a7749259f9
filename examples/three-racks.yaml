# yaml-language-server: $schema=../docs/model.schema.json
# Twelve boards in three racks, each rack with a power supply of its own. The boards are numbered by rack.
# The figures are made up, to show the keys at work.
name: three-racks
modules: "node[01-12]"
missionTime: 8760
timeUnit: h
mtbf: 20000h
mttr: 3d
survivalReward: 20000
domains:
  rack-1: "node[01-04]"
  rack-2: "node[05-08]"
  rack-3: "node[09-12]"
domainMtbf: 40000h # how long one rack runs before it loses power
classes:
  - name: control
    minClusters: 1
    reward: [1, 2, 3, 4]
    crash: [1, 0.05, 0.005] # alone, dyad, triad
