# Weave between two walls and round a post.
name: car2_v0-slalom
environment:
  min: [0, 0]
  max: [7, 3]
  obstacles:
    - { type: box, center: [2.2, 0.9], size: [0.3, 1.8] }
    - { type: box, center: [4, 2.1], size: [0.3, 1.8] }
    - { type: sphere, center: [5.5, 1], size: [0.35] }
robots:
  - type: car2_v0
    start: [0.9, 0.6, 0, 0, 0]
    goal: [6.3, 2.4, 0, 0, 0]
