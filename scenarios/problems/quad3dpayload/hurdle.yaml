# Carry the load over a hurdle. For checking and viewing: the planners do not take payloads.
name: quad3dpayload-hurdle
environment:
  min: [0, -1.5, 0]
  max: [4, 1.5, 2.5]
  obstacles:
    - { type: box, center: [2, 0, 0.4], size: [0.3, 3, 0.8] }
robots:
  - type: quad3dpayload
    start: [0.7, 0, 0.3, 0, 0, -1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0]
    goal: [3.3, 0, 0.3, 0, 0, -1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0]
