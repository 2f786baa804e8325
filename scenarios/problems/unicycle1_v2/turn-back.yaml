# It cannot stop or reverse, and turns left more tightly than right.
name: unicycle1_v2-turn-back
environment:
  min: [0, 0]
  max: [5, 5]
  obstacles:
    - { type: sphere, center: [2.6, 2.4], size: [0.4] }
robots:
  - type: unicycle1_v2
    start: [1, 1, 0]
    goal: [1, 3.6, 3.141593]
