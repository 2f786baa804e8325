# The straight way to the goal is a dead end.
name: integrator1_2d_v0-dead-end
environment:
  min: [0, 0]
  max: [6, 5]
  obstacles:
    - { type: box, center: [3.6, 2.5], size: [0.25, 2.6] }
    - { type: box, center: [2.7, 3.675], size: [1.6, 0.25] }
    - { type: box, center: [2.7, 1.325], size: [1.6, 0.25] }
robots:
  - type: integrator1_2d_v0
    start: [1, 2.5]
    goal: [5.2, 2.5]
