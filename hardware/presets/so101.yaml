title: SO-101
bus: { protocol: feetech, baud: 1000000 }
robot: preset:so101
motors:
  shoulder_pan: { id: 1, model: STS3215, zero: middle }
  shoulder_lift: { id: 2, model: STS3215, zero: middle }
  elbow_flex: { id: 3, model: STS3215, zero: middle }
  wrist_flex: { id: 4, model: STS3215, zero: middle }
  wrist_roll: { id: 5, model: STS3215, zero: pose, endless: true }
  gripper: { id: 6, model: STS3215, zero: closed, grips: true, torque: 0.25 }
calibrationPose: facing forwards, the upper arm upright, the forearm and the hand level, the moving jaw on top
home: { shoulder_lift: -0.5, elbow_flex: 0.5, wrist_flex: 0.3 }
rest: { shoulder_lift: -1.65, elbow_flex: 1.45, wrist_flex: 0.9 }
limits:
  torque: 0.7 # the 7.4 V servo needs half of its torque to hold the arm out
  box: { x: [-0.3, 0.55], y: [-0.5, 0.5], z: [-0.1, 0.6] }
