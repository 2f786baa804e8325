# Swing up between two ledges that the stretched arm would hit.
name: acrobot_v0-ledge
environment:
  min: [-2.5, -2.5]
  max: [2.5, 2.5]
  obstacles:
    - { type: box, center: [1.8, 1], size: [0.8, 0.3] }
    - { type: box, center: [-1.8, 1], size: [0.8, 0.3] }
robots:
  - type: acrobot_v0
    start: [0, 0, 0, 0]
    goal: [3.141593, 0, 0, 0]
