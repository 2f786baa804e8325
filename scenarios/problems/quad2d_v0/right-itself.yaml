# It begins on its side.
name: quad2d_v0-right-itself
environment:
  min: [0, 0]
  max: [5, 5]
  obstacles: []
robots:
  - type: quad2d_v0
    start: [2.5, 3.5, 1.570796, 0, 0, 0]
    goal: [2.5, 2.5, 0, 0, 0, 0]
