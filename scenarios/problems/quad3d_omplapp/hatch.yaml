# Climb through a hatch in the ceiling.
name: quad3d_omplapp-hatch
environment:
  min: [0, 0, 0]
  max: [4, 3, 4]
  obstacles:
    - { type: box, center: [1.1, 1.5, 2], size: [2.2, 3, 0.2] }
    - { type: box, center: [3.7, 1.5, 2], size: [0.6, 3, 0.2] }
robots:
  - type: quad3d_omplapp
    start: [0.7, 1.5, 0.8, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0]
    goal: [0.7, 1.5, 3.2, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0]
