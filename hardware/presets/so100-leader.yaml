preset: so101-leader
title: SO-100 leader
