# Raise the load by a metre. For checking and viewing: the planners do not take payloads.
name: quad3dpayload-lift
environment:
  min: [-1.5, -1.5, 0]
  max: [1.5, 1.5, 2.5]
  obstacles: []
robots:
  - type: quad3dpayload
    start: [0, 0, 0.3, 0, 0, -1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0]
    goal: [0, 0, 1.3, 0, 0, -1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0]
