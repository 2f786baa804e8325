# The Koch's joints, with the lightest servos and a trigger for the gripper.
preset: koch
title: Koch v1.1 leader
leader: true
motors:
  shoulder_pan: { model: XL330-M077 }
  shoulder_lift: { model: XL330-M077 }
  elbow_flex: { model: XL330-M077 }
  wrist_flex: { model: XL330-M077 }
  wrist_roll: { model: XL330-M077 }
  gripper: { model: XL330-M077 }
