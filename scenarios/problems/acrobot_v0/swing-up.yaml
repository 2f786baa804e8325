# From hanging to standing.
name: acrobot_v0-swing-up
environment:
  min: [-2.5, -2.5]
  max: [2.5, 2.5]
  obstacles: []
robots:
  - type: acrobot_v0
    start: [0, 0, 0, 0]
    goal: [3.141593, 0, 0, 0]
