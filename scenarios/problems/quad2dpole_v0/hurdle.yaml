# Lift the pole over a hurdle.
name: quad2dpole_v0-hurdle
environment:
  min: [0, 0]
  max: [5, 4]
  obstacles:
    - { type: box, center: [2.5, 0.7], size: [0.3, 1.4] }
robots:
  - type: quad2dpole_v0
    start: [1, 1.4, 0, 0, 0, 0, 0, 0]
    goal: [4, 1.4, 0, 0, 0, 0, 0, 0]
