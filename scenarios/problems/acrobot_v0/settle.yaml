# Let go at an angle, and come to rest.
name: acrobot_v0-settle
environment:
  min: [-2.5, -2.5]
  max: [2.5, 2.5]
  obstacles: []
robots:
  - type: acrobot_v0
    start: [1.2, 0, 0, 0]
    goal: [0, 0, 0, 0]
