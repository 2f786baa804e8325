# The same servos and joints as the SO-101. Its twin is the SO-101's, whose links differ a little.
preset: so101
title: SO-100
