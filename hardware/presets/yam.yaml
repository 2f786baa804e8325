title: YAM
bus: { protocol: damiao, baud: 1000000 }
robot: preset:yam
motors:
  joint1: { id: 1, model: DM4340, zero: 0, stiffness: 80, damping: 5 }
  joint2: { id: 2, model: DM4340, zero: 0, stiffness: 80, damping: 5, gravity: 1.1 }
  joint3: { id: 3, model: DM4340, zero: 0, stiffness: 80, damping: 5, gravity: 1.1 }
  joint4: { id: 4, model: DM4310, zero: 0, stiffness: 10, damping: 1.5, gravity: 1.2 }
  joint5: { id: 5, model: DM4310, zero: 0, stiffness: 10, damping: 1.5 }
  joint6: { id: 6, model: DM4310, zero: 0, stiffness: 10, damping: 1.5 }
  # The gripper stays as it is until it has been calibrated.
  joint7:
    { id: 7, zero: closed, gearing: 137, stiffness: 20, damping: 0.5, gravity: 0, grips: true, torque: 0.1 }
calibrationPose: any, since only the gripper is calibrated
home: { joint2: 0.9, joint3: 0.9, joint4: -0.3 }
rest: { joint2: 0, joint3: 0, joint4: 0 }
limits:
  speed: 0.6
  acceleration: 6
  torque: 0.75 # stretched out level, the arm weighs 15 N·m on joint2, of its 28
  temperature: [70, 85]
  box: { x: [-0.45, 0.8], y: [-0.75, 0.75], z: [-0.1, 0.95] }
checked: true # its zeros and directions are the maker's
