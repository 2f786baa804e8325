# Carry the hanging pole sideways, and leave it still.
name: quad2dpole_v0-carry
environment:
  min: [0, 0]
  max: [5, 4]
  obstacles: []
robots:
  - type: quad2dpole_v0
    start: [1, 2, 0, 0, 0, 0, 0, 0]
    goal: [4, 2, 0, 0, 0, 0, 0, 0]
