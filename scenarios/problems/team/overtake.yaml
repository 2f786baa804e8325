# A car with a trailer and a unicycle change lanes.
name: team-overtake
environment:
  min: [0, 0]
  max: [6, 2.5]
  obstacles:
    - { type: sphere, center: [3, 1.25], size: [0.25] }
robots:
  - type: car1_v0
    start: [1, 0.7, 0, 0]
    goal: [5, 1.8, 0, 0]
  - type: unicycle2_v0
    start: [1, 1.8, 0, 0, 0]
    goal: [5, 0.7, 0, 0, 0]
