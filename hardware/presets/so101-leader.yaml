# The SO-101's joints and servos, with lighter gears and a trigger for the gripper.
preset: so101
title: SO-101 leader
leader: true
