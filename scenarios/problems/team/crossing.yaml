# Three robots cross a square.
name: team-crossing
environment:
  min: [0, 0]
  max: [4, 4]
  obstacles: []
robots:
  - type: unicycle1_v0
    start: [0.7, 2, 0]
    goal: [3.3, 2, 0]
  - type: unicycle1_v0
    start: [2, 0.7, 1.570796]
    goal: [2, 3.3, 1.570796]
  - type: unicycle1_v0
    start: [3.2, 3.2, -2.356]
    goal: [0.8, 0.8, -2.356]
