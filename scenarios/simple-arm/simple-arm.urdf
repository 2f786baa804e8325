<?xml version="1.0"?>
<!-- A four-joint arm with the dimensions of the one in the Black-DROPS paper. Each link is a uniform box. -->
<robot name="simple-arm">
  <material name="slate"><color rgba="0.28 0.33 0.41 1"/></material>
  <material name="blue"><color rgba="0.23 0.51 0.96 1"/></material>
  <material name="amber"><color rgba="0.96 0.62 0.04 1"/></material>

  <link name="base">
    <inertial>
      <origin xyz="0 0 0.02725"/>
      <mass value="0.2"/>
      <inertia ixx="0.0002672" iyy="0.0002672" izz="0.0004355" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.02725"/>
      <geometry><box size="0.1143 0.1143 0.0545"/></geometry>
      <material name="slate"/>
    </visual>
  </link>

  <link name="turret">
    <inertial>
      <origin xyz="0 0 0.0615"/>
      <mass value="0.190421352"/>
      <inertia ixx="0.0002797" iyy="0.0002657" izz="6.532e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.0615"/>
      <geometry><box size="0.0402 0.05 0.123"/></geometry>
      <material name="slate"/>
    </visual>
  </link>
  <joint name="q1" type="revolute">
    <parent link="base"/>
    <child link="turret"/>
    <origin xyz="0 0 0.0545"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.141592653589793" upper="3.141592653589793" effort="30" velocity="5"/>
    <dynamics damping="3" friction="0.3"/>
  </joint>

  <link name="upper">
    <inertial>
      <origin xyz="0 0 0.1585"/>
      <mass value="0.29302326"/>
      <inertia ixx="0.002515" iyy="0.002485" izz="9.199e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.1585"/>
      <geometry><box size="0.0356 0.05 0.317"/></geometry>
      <material name="blue"/>
    </visual>
  </link>
  <joint name="q2" type="revolute">
    <parent link="turret"/>
    <child link="upper"/>
    <origin xyz="0 0 0.123"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.5707963267948966" upper="1.5707963267948966" effort="30" velocity="5"/>
    <dynamics damping="3" friction="0.3"/>
  </joint>

  <link name="lower">
    <inertial>
      <origin xyz="0 0 0.101"/>
      <mass value="0.21931466"/>
      <inertia ixx="0.0007914" iyy="0.0007689" izz="6.885e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.101"/>
      <geometry><box size="0.0356 0.05 0.202"/></geometry>
      <material name="amber"/>
    </visual>
  </link>
  <joint name="q3" type="revolute">
    <parent link="upper"/>
    <child link="lower"/>
    <origin xyz="0 0 0.317"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.5707963267948966" upper="1.5707963267948966" effort="30" velocity="5"/>
    <dynamics damping="3" friction="0.3"/>
  </joint>

  <link name="hand">
    <inertial>
      <origin xyz="0 0 0.08025"/>
      <mass value="0.15813986"/>
      <inertia ixx="0.0003724" iyy="0.0003562" izz="4.965e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.08025"/>
      <geometry><box size="0.0356 0.05 0.1605"/></geometry>
      <material name="blue"/>
    </visual>
  </link>
  <joint name="q4" type="revolute">
    <parent link="lower"/>
    <child link="hand"/>
    <origin xyz="0 0 0.202"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.5707963267948966" upper="1.5707963267948966" effort="30" velocity="5"/>
    <dynamics damping="3" friction="0.3"/>
  </joint>

  <link name="tip"/>
  <joint name="tip_mount" type="fixed">
    <parent link="hand"/>
    <child link="tip"/>
    <origin xyz="0 0 0.1605"/>
  </joint>
</robot>
