# Cross a hall of pillars.
name: quad3d_v0-pillars
environment:
  min: [0, 0, 0]
  max: [5, 4, 2.5]
  obstacles:
    - { type: box, center: [1.6, 1.3, 1.25], size: [0.5, 0.5, 2.5] }
    - { type: box, center: [2.6, 2.5, 1.25], size: [0.5, 0.5, 2.5] }
    - { type: box, center: [3.5, 1.4, 1.25], size: [0.5, 0.5, 2.5] }
    - { type: sphere, center: [3.7, 3, 1.4], size: [0.35] }
robots:
  - type: quad3d_v0
    start: [0.6, 0.7, 0.8, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0]
    goal: [4.5, 3.4, 1.6, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0]
