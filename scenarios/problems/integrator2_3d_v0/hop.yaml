# Go up and over a wall.
name: integrator2_3d_v0-hop
environment:
  min: [0, 0, 0]
  max: [4, 3, 3]
  obstacles:
    - { type: box, center: [2, 1.5, 0.6], size: [0.3, 3, 1.2] }
robots:
  - type: integrator2_3d_v0
    start: [0.7, 1.5, 0.7, 0, 0, 0]
    goal: [3.3, 1.5, 0.7, 0, 0, 0]
