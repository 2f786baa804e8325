<?xml version="1.0"?>
<!-- A Koch arm as rods. Its joints and masses are those of low_cost_robot_arm in MuJoCo Menagerie, turned to face along x. -->
<robot name="koch" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="limb.xacro"/>
  <xacro:property name="body" value="0.85 0.87 0.9"/>
  <xacro:property name="motor" value="0.3 0.33 0.38"/>

  <xacro:rod name="base" start="${[-0.025, 0, 0.02]}" end="${[0, 0, 0.02]}" radius="0.02"
    mass="0.1" com="-0.01 0 0.02" colour="${motor}"/>

  <xacro:hinge name="shoulder_pan" parent="base" child="shoulder" at="0 0 0.0409" axis="0 0 1"
    lower="-2.2" upper="2.2" effort="1.5"/>
  <xacro:rod name="shoulder" start="${[0, 0, 0.005]}" end="${[0, 0, 0.0154]}" radius="0.018"
    mass="0.05" com="-0.012 0 0.013" colour="${motor}"/>

  <xacro:hinge name="shoulder_lift" parent="shoulder" child="upper_arm" at="0 0 0.0154" axis="0 1 0"
    lower="-0.6" upper="1.57" effort="1.5"/>
  <xacro:rod name="upper_arm" start="${[0, 0, 0]}" end="${[0.006, 0, 0.1083]}" radius="0.013"
    mass="0.05" com="0 0 0.0715" colour="${body}"/>

  <xacro:hinge name="elbow_flex" parent="upper_arm" child="forearm" at="0.0148 0 0.1083" axis="0 1 0"
    lower="-1.57" upper="1.45" effort="0.52"/>
  <xacro:rod name="forearm" start="${[0, 0, 0]}" end="${[0.1005, 0, 0.0027]}" radius="0.013"
    mass="0.064" com="0.0554 0 0.003" colour="${body}"/>

  <xacro:hinge name="wrist_flex" parent="forearm" child="wrist" at="0.1005 0 0.0027" axis="0 1 0"
    lower="-2" upper="2" effort="0.52"/>
  <xacro:rod name="wrist" start="${[0, 0, 0]}" end="${[0.035, 0, 0]}" radius="0.013"
    mass="0.02" com="0.0265 0 0" colour="${motor}"/>

  <xacro:hinge name="wrist_roll" parent="wrist" child="hand" at="0.045 0 0" axis="1 0 0"
    lower="-3.14" upper="3.14" effort="0.52"/>
  <xacro:rod name="hand" start="${[0.01, 0, 0]}" end="${[0.062, 0, -0.006]}" radius="0.008"
    mass="0.029" com="0.019 0 0" colour="${body}"/>

  <xacro:hinge name="gripper" parent="hand" child="jaw" at="0.0132 0 0.014" axis="0 -1 0"
    lower="-0.03" upper="1.6" effort="0.52"/>
  <xacro:rod name="jaw" start="${[0, 0, 0]}" end="${[0.05, 0, -0.005]}" radius="0.006"
    mass="0.013" com="0.025 0 0" colour="${body}"/>

  <xacro:tip parent="hand" at="0.0668 0 0"/>
</robot>
