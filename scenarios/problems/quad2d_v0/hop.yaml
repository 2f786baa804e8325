# Fly over a wall. Gravity is along −y.
name: quad2d_v0-hop
environment:
  min: [0, 0]
  max: [4, 3]
  obstacles:
    - { type: box, center: [2, 0.6], size: [0.3, 1.2] }
robots:
  - type: quad2d_v0
    start: [0.8, 0.6, 0, 0, 0, 0]
    goal: [3.2, 0.6, 0, 0, 0, 0]
