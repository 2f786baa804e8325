<?xml version="1.0"?>
<!-- An SO-101 as rods. Its joints, zeros and masses are those of The Robot Studio's model (SO-ARM100, new calibration). -->
<robot name="so101" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="limb.xacro"/>
  <xacro:property name="body" value="0.95 0.75 0.2"/>
  <xacro:property name="motor" value="0.3 0.33 0.38"/>

  <xacro:rod name="base" start="${[-0.002, 0, 0.03]}" end="${[0.025, 0, 0.03]}" radius="0.03"
    mass="0.147" com="0.0137 0 0.0335" colour="${motor}"/>

  <xacro:hinge name="shoulder_pan" parent="base" child="shoulder" at="0.0388 0 0.0624" axis="0 0 -1"
    lower="-1.92" upper="1.92" effort="1.9"/>
  <xacro:rod name="shoulder" start="${[0, 0, 0.015]}" end="${[0.0304, 0, 0.045]}" radius="0.022"
    mass="0.1" com="0.0308 0 0.0253" colour="${body}"/>

  <xacro:hinge name="shoulder_lift" parent="shoulder" child="upper_arm" at="0.0304 0 0.0542" axis="0 1 0"
    lower="-1.745" upper="1.745" effort="1.9"/>
  <xacro:rod name="upper_arm" start="${[0, 0, 0]}" end="${[0.012, 0, 0.1126]}" radius="0.016"
    mass="0.103" com="0.0084 0 0.0898" colour="${body}"/>

  <xacro:hinge name="elbow_flex" parent="upper_arm" child="forearm" at="0.028 0 0.1126" axis="0 1 0"
    lower="-1.69" upper="1.69" effort="1.9"/>
  <xacro:rod name="forearm" start="${[0, 0, 0]}" end="${[0.1349, 0, 0.0052]}" radius="0.016"
    mass="0.104" com="0.0981 0 0.0032" colour="${body}"/>

  <xacro:hinge name="wrist_flex" parent="forearm" child="wrist" at="0.1349 0 0.0052" axis="0 1 0"
    lower="-1.658" upper="1.658" effort="1.9"/>
  <xacro:rod name="wrist" start="${[0, 0, 0]}" end="${[0.045, 0, 0]}" radius="0.018"
    mass="0.079" com="0.0386 0.01 0" colour="${motor}"/>

  <xacro:hinge name="wrist_roll" parent="wrist" child="hand" at="0.0611 0 0" axis="-1 0 0"
    lower="-2.744" upper="2.841" effort="1.9"/>
  <xacro:rod name="hand" start="${[0.012, 0, 0]}" end="${[0.092, 0, -0.012]}" radius="0.012"
    mass="0.087" com="0.0252 0 0" colour="${body}"/>

  <xacro:hinge name="gripper" parent="hand" child="jaw" at="0.0234 0 0.0211" axis="0 -1 0"
    lower="-0.1745" upper="1.745" effort="1.9"/>
  <xacro:rod name="jaw" start="${[0, 0, 0]}" end="${[0.072, 0, -0.004]}" radius="0.008"
    mass="0.012" com="0.03 0 -0.0025" colour="${body}"/>

  <xacro:tip parent="hand" at="0.0981 0 -0.0079"/>
</robot>
