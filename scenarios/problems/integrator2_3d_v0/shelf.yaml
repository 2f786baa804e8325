# Move from under a shelf to above it.
name: integrator2_3d_v0-shelf
environment:
  min: [0, 0, 0]
  max: [3, 2, 3]
  obstacles:
    - { type: box, center: [0.8, 1, 1.5], size: [1.6, 2, 0.2] }
robots:
  - type: integrator2_3d_v0
    start: [0.5, 1, 0.6, 0, 0, 0]
    goal: [0.5, 1, 2.4, 0, 0, 0]
