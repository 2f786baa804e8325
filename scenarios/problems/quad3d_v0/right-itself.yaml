# It begins on its side.
name: quad3d_v0-right-itself
environment:
  min: [0, 0, 0]
  max: [4, 4, 4]
  obstacles: []
robots:
  - type: quad3d_v0
    start: [2, 2, 3, 0.707107, 0, 0, 0.707107, 0, 0, 0, 0, 0, 0]
    goal: [2, 2, 2, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0]
