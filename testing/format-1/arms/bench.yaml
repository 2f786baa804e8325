format: 1
preset: so101
port: virtual
calibration:
  shoulder_pan: { travel: [ -1.922078, 1.91901 ], pose: -0.001534, offset: 269 }
  shoulder_lift: { travel: [ -1.747204, 1.744136 ], pose: -0.001534, offset: -44 }
  elbow_flex: { travel: [ -1.691981, 1.688913 ], pose: -0.001534, offset: 858 }
  wrist_flex: { travel: [ -1.659767, 1.656699 ], pose: -0.001534, offset: -1382 }
  wrist_roll: { travel: [ -3.141593, 3.140059 ], pose: -0.001534, offset: 1339 }
  gripper: { travel: [ -0.961806, 0.958738 ], pose: -0.786932, offset: 1036 }
checked: true
