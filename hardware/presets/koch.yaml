title: Koch v1.1
bus: { protocol: dynamixel2, baud: 1000000 }
robot: preset:koch
motors:
  shoulder_pan: { id: 1, model: XL430-W250, mode: 4, zero: pose, endless: true }
  shoulder_lift: { id: 2, model: XL430-W250, mode: 4, zero: middle }
  elbow_flex: { id: 3, model: XL330-M288, mode: 4, zero: middle, gains: [1500, 0, 600] }
  wrist_flex: { id: 4, model: XL330-M288, mode: 4, zero: middle }
  wrist_roll: { id: 5, model: XL330-M288, mode: 4, zero: pose, endless: true }
  gripper: { id: 6, model: XL330-M288, mode: 5, zero: closed, grips: true, torque: 0.25 }
calibrationPose: facing forwards, the upper arm upright, the forearm and the hand level, the moving jaw on top
home: { shoulder_lift: 0.15, elbow_flex: -0.1, wrist_flex: 0.3 }
rest: { shoulder_lift: -0.45, elbow_flex: 1.15, wrist_flex: 0 }
limits:
  torque: 0.7
  box: { x: [-0.25, 0.4], y: [-0.4, 0.4], z: [-0.1, 0.45] }
