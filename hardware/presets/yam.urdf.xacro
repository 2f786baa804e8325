<?xml version="1.0"?>
<!-- A YAM as rods. Its joints, zeros and masses are those of I2RT's model (i2rt), since gravity is fed forward from them. -->
<robot name="yam" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="limb.xacro"/>
  <xacro:property name="body" value="0.8 0.82 0.86"/>
  <xacro:property name="motor" value="0.3 0.33 0.38"/>

  <xacro:rod name="base" start="${[-0.005, 0, 0.035]}" end="${[0.005, 0, 0.035]}" radius="0.035"
    mass="0.874" com="0 0 0.0248" colour="${motor}"/>

  <xacro:hinge name="joint1" parent="base" child="shoulder" at="0 0 0.068" axis="0 0 1"
    lower="-2.618" upper="3.142" effort="28"/>
  <xacro:rod name="shoulder" start="${[0, 0, 0.015]}" end="${[0.02, 0, 0.0455]}" radius="0.028"
    mass="0.1012" com="0.0073 0.0017 0.0234" colour="${motor}"/>

  <xacro:hinge name="joint2" parent="shoulder" child="upper_arm" at="0.02 0 0.0455" axis="0 1 0"
    lower="0" upper="3.665" effort="28"/>
  <xacro:rod name="upper_arm" start="${[0, 0, 0]}" end="${[-0.264, 0, 0]}" radius="0.025"
    mass="1.4691" com="-0.1292 0.0008 0.0001" colour="${body}"/>

  <xacro:hinge name="joint3" parent="upper_arm" child="forearm" at="-0.264 0 0" axis="0 -1 0"
    lower="0" upper="3.142" effort="28"/>
  <xacro:rod name="forearm" start="${[0.015, 0, 0.045]}" end="${[0.245, 0, 0.06]}" radius="0.024"
    mass="0.9826" com="0.1351 -0.0008 0.0556" colour="${body}"/>

  <xacro:hinge name="joint4" parent="forearm" child="wrist" at="0.245 0 0.06" axis="0 -1 0"
    lower="-1.693" upper="1.571" effort="10"/>
  <xacro:rod name="wrist" start="${[0.01, 0, 0.015]}" end="${[0.07, 0, 0.06]}" radius="0.026"
    mass="0.4622" com="0.0576 0.0012 0.0551" colour="${motor}"/>

  <xacro:hinge name="joint5" parent="wrist" child="wrist_end" at="0.074 0 0.0405" axis="0 0 -1"
    lower="-1.571" upper="1.571" effort="10"/>
  <xacro:rod name="wrist_end" start="${[0, 0, -0.035]}" end="${[0.012, 0, -0.0405]}" radius="0.026"
    mass="0.4033" com="0.0008 0 -0.0376" colour="${motor}"/>

  <xacro:hinge name="joint6" parent="wrist_end" child="hand" at="0.0356 0 -0.0405" axis="1 0 0"
    lower="-2.094" upper="2.094" effort="10"/>
  <xacro:rod name="hand" start="${[0.018, 0, 0]}" end="${[0.04, 0, 0]}" radius="0.03"
    mass="0.5532" com="0.0293 0 0" colour="${body}"/>

  <xacro:hinge name="joint7" parent="hand" child="left_finger" at="0.0567 0.011 0" axis="0 -1 0"
    lower="-0.047" upper="0" effort="1400" type="prismatic"/>
  <xacro:rod name="left_finger" start="${[0.025, 0, 0]}" end="${[0.08, 0, 0]}" radius="0.007"
    mass="0.0697" com="0.0228 0 0" colour="${motor}"/>

  <xacro:hinge name="joint8" parent="hand" child="right_finger" at="0.0567 -0.011 0" axis="0 1 0"
    lower="-0.047" upper="0" effort="1400" type="prismatic" follows="joint7"/>
  <xacro:rod name="right_finger" start="${[0.025, 0, 0]}" end="${[0.08, 0, 0]}" radius="0.007"
    mass="0.0697" com="0.0228 0 0" colour="${motor}"/>

  <xacro:tip parent="hand" at="0.1347 0 0"/>
</robot>
