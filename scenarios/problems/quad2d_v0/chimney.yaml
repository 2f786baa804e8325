# Climb through a narrow shaft.
name: quad2d_v0-chimney
environment:
  min: [0, 0]
  max: [4, 5]
  obstacles:
    - { type: box, center: [0.9, 2.5], size: [1.8, 1.2] }
    - { type: box, center: [3.4, 2.5], size: [1.2, 1.2] }
robots:
  - type: quad2d_v0
    start: [0.8, 0.8, 0, 0, 0, 0]
    goal: [3.3, 4.2, 0, 0, 0, 0]
