# Pull into the gap between two parked vehicles.
name: unicycle2_v0-park
environment:
  min: [0, 0]
  max: [4, 1.6]
  obstacles:
    - { type: box, center: [1.3, 0.25], size: [0.6, 0.3] }
    - { type: box, center: [3.2, 0.25], size: [0.6, 0.3] }
robots:
  - type: unicycle2_v0
    start: [1, 0.9, 0, 0, 0]
    goal: [2.35, 0.3, 0, 0, 0]
