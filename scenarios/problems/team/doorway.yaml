# Two unlike robots pass through one door, from opposite sides.
name: team-doorway
environment:
  min: [0, 0]
  max: [5, 3]
  obstacles:
    - { type: box, center: [2.5, 0.55], size: [0.25, 1.1] }
    - { type: box, center: [2.5, 2.45], size: [0.25, 1.1] }
robots:
  - type: unicycle1_v0
    start: [0.8, 1.5, 0]
    goal: [4.2, 1.5, 0]
  - type: integrator2_2d_v0
    start: [4.2, 1.5, 0, 0]
    goal: [0.8, 1.5, 0, 0]
