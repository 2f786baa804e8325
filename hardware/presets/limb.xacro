<?xml version="1.0"?>
<!-- The parts that the twins are made of. All frames are parallel to the base's when every joint is at zero. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <!-- A link that is a round-ended rod from `start` to `end`, with the inertia of that rod about `com`. -->
  <xacro:macro name="rod" params="name start end radius mass com colour">
    <xacro:property name="d" value="${[end[0] - start[0], end[1] - start[1], end[2] - start[2]]}"/>
    <xacro:property name="length" value="${hypot(d[0], d[1], d[2])}"/>
    <xacro:property name="middle" value="${start[0] + d[0] / 2} ${start[1] + d[1] / 2} ${start[2] + d[2] / 2}"/>
    <xacro:property name="along" value="0 ${atan2(hypot(d[0], d[1]), d[2])} ${atan2(d[1], d[0])}"/>
    <xacro:property name="across" value="${mass * (3 * radius ** 2 + length ** 2) / 12}"/>
    <link name="${name}">
      <inertial>
        <origin xyz="${com}" rpy="${along}"/>
        <mass value="${mass}"/>
        <inertia ixx="${across}" iyy="${across}" izz="${mass * radius ** 2 / 2}" ixy="0" ixz="0" iyz="0"/>
      </inertial>
      <visual>
        <origin xyz="${middle}" rpy="${along}"/>
        <geometry><capsule radius="${radius}" length="${length}"/></geometry>
        <material name="${name}"><color rgba="${colour} 1"/></material>
      </visual>
      <collision>
        <origin xyz="${middle}" rpy="${along}"/>
        <geometry><capsule radius="${radius}" length="${length}"/></geometry>
      </collision>
    </link>
  </xacro:macro>

  <xacro:macro name="hinge" params="name parent child at axis lower upper effort type:=revolute follows:=''">
    <joint name="${name}" type="${type}">
      <parent link="${parent}"/>
      <child link="${child}"/>
      <origin xyz="${at}"/>
      <axis xyz="${axis}"/>
      <limit lower="${lower}" upper="${upper}" effort="${effort}" velocity="5"/>
      <xacro:if value="${follows != ''}"><mimic joint="${follows}"/></xacro:if>
    </joint>
  </xacro:macro>

  <xacro:macro name="tip" params="parent at">
    <link name="tip"/>
    <joint name="tip_mount" type="fixed">
      <parent link="${parent}"/>
      <child link="tip"/>
      <origin xyz="${at}"/>
    </joint>
  </xacro:macro>
</robot>
