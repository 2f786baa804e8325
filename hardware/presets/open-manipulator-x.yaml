title: OpenManipulator-X
bus: { protocol: dynamixel2, baud: 1000000 }
robot: preset:open-manipulator-x
motors:
  joint1: { id: 11, model: XM430-W350, zero: 0, gains: [800, 100, 100] }
  joint2: { id: 12, model: XM430-W350, zero: 0, gains: [800, 100, 100] }
  joint3: { id: 13, model: XM430-W350, zero: 0, gains: [800, 100, 100] }
  joint4: { id: 14, model: XM430-W350, zero: 0, gains: [800, 100, 100] }
  gripper_left_joint:
    { id: 15, model: XM430-W350, mode: 5, zero: 0, gearing: 66.7, grips: true, torque: 0.23 }
home: { joint2: -0.4, joint3: 0.3, joint4: 0.4 }
rest: { joint2: -1.4, joint3: 1.25, joint4: 0.5 }
limits:
  box: { x: [-0.3, 0.45], y: [-0.45, 0.45], z: [-0.1, 0.55] }
checked: true # its zeros and directions are the maker's
