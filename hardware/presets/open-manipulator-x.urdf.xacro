<?xml version="1.0"?>
<!-- An OpenManipulator-X as rods. Its joints and masses are those of ROBOTIS's model (open_manipulator). -->
<robot name="open-manipulator-x" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="limb.xacro"/>
  <xacro:property name="body" value="0.55 0.58 0.64"/>
  <xacro:property name="motor" value="0.3 0.33 0.38"/>

  <xacro:rod name="base" start="${[-0.012, 0, 0.018]}" end="${[0.012, 0, 0.018]}" radius="0.018"
    mass="0.079" com="0 0 0.01" colour="${motor}"/>

  <xacro:hinge name="joint1" parent="base" child="shoulder" at="0.012 0 0.017" axis="0 0 1"
    lower="-3.141" upper="3.141" effort="4.1"/>
  <xacro:rod name="shoulder" start="${[0, 0, 0.035]}" end="${[0, 0, 0.0595]}" radius="0.02"
    mass="0.098" com="0 0 0.047" colour="${motor}"/>

  <xacro:hinge name="joint2" parent="shoulder" child="upper_arm" at="0 0 0.0595" axis="0 1 0"
    lower="-1.5" upper="1.5" effort="4.1"/>
  <xacro:rod name="upper_arm" start="${[0, 0, 0]}" end="${[0.008, 0, 0.128]}" radius="0.017"
    mass="0.139" com="0.0103 0 0.1017" colour="${body}"/>

  <xacro:hinge name="joint3" parent="upper_arm" child="forearm" at="0.024 0 0.128" axis="0 1 0"
    lower="-1.5" upper="1.4" effort="4.1"/>
  <xacro:rod name="forearm" start="${[0, 0, 0]}" end="${[0.124, 0, 0]}" radius="0.017"
    mass="0.133" com="0.0909 0 0" colour="${body}"/>

  <xacro:hinge name="joint4" parent="forearm" child="hand" at="0.124 0 0" axis="0 1 0"
    lower="-1.7" upper="1.97" effort="4.1"/>
  <xacro:rod name="hand" start="${[0.01, 0, 0]}" end="${[0.06, 0, 0]}" radius="0.025"
    mass="0.143" com="0.0442 0 0.0089" colour="${motor}"/>

  <xacro:hinge name="gripper_left_joint" parent="hand" child="left_finger" at="0.0817 0.021 0" axis="0 1 0"
    lower="-0.011" upper="0.02" effort="270" type="prismatic"/>
  <xacro:rod name="left_finger" start="${[0, 0, 0]}" end="${[0.055, -0.002, 0]}" radius="0.006"
    mass="0.017" com="0.02 0 0" colour="${body}"/>

  <xacro:hinge name="gripper_right_joint" parent="hand" child="right_finger" at="0.0817 -0.021 0" axis="0 -1 0"
    lower="-0.011" upper="0.02" effort="270" type="prismatic" follows="gripper_left_joint"/>
  <xacro:rod name="right_finger" start="${[0, 0, 0]}" end="${[0.055, 0.002, 0]}" radius="0.006"
    mass="0.017" com="0.02 0 0" colour="${body}"/>

  <xacro:tip parent="hand" at="0.126 0 0"/>
</robot>
