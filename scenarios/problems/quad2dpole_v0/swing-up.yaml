# Swing the pole up, and hover under it.
name: quad2dpole_v0-swing-up
environment:
  min: [-3, -3]
  max: [3, 3]
  obstacles: []
robots:
  - type: quad2dpole_v0
    start: [0, 0, 0, 0, 0, 0, 0, 0]
    goal: [0.5, 0, 0, 3.141593, 0, 0, 0, 0]
