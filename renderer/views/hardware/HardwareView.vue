<script setup lang="ts">
import { ref } from 'vue';
import type { BenchView } from '../../../lab/api/protocol.ts';
import AppBadge from '../../components/AppBadge.vue';
import AppButton from '../../components/AppButton.vue';
import EmptyState from '../../components/EmptyState.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import { ARM_TONES } from '../../format.ts';
import { useArms } from '../../stores/arms.ts';
import { useLab } from '../../stores/lab.ts';
import AddArm from './AddArm.vue';
import ArmPanel from './ArmPanel.vue';

const [lab, arms] = [useLab(), useArms()];
const adding = ref(false);

const stateOf = (name: string): BenchView['state'] | undefined =>
  lab.arms.find((arm) => arm.name === name)?.state;

async function connect(name: string): Promise<void> {
  await lab.call('connectArm', { name });
  adding.value = false;
}
</script>

<template>
  <div class="split hardware">
    <section class="stack" aria-label="Arms">
      <AppButton label="Set up an arm…" icon="plus" :action="() => (adding = true)" />
      <ProblemNote v-if="arms.problem" :problem="arms.problem" />
      <div class="panel scroll grow list">
        <button
          v-for="{ name, title, port, virtual, needs, problem } in arms.shelf?.arms"
          :key="name"
          type="button"
          class="bare"
          :aria-label="`Connect ${name}`"
          :aria-pressed="name === lab.arm?.name && !adding"
          @click="lab.attempt(() => connect(name))"
        >
          <span class="row"
            ><strong class="clip grow">{{ name }}</strong
            ><AppBadge v-if="virtual">virtual</AppBadge
            ><AppBadge v-if="stateOf(name)" :tone="ARM_TONES[stateOf(name) ?? 'released']">{{
              stateOf(name)
            }}</AppBadge></span
          >
          <span class="clip muted" :title="port ?? ''">{{
            problem ? 'Its file has a fault' : needs ? `${title}: needs a ${needs}` : `${title} on ${port}`
          }}</span>
        </button>
      </div>
    </section>
    <AddArm
      v-if="adding && arms.shelf"
      :presets="arms.shelf.presets"
      :folder="arms.shelf.folder"
      :on-added="connect"
      @cancel="adding = false"
    />
    <ArmPanel v-else-if="lab.arm" :key="lab.arm.name" :arm="lab.arm" />
    <EmptyState
      v-else
      :title="arms.shelf?.arms.length ? 'Choose an arm to connect it' : 'No arm yet'"
      hint="Connecting only reads the motors. Without hardware, set up a virtual arm: it answers in the same bytes."
    />
  </div>
</template>

<style scoped>
.hardware {
  grid-template-columns: 230px minmax(0, 1fr);
}
.list {
  padding: 4px;
}
.list button {
  width: 100%;
  padding: 5px 6px;
  border-radius: var(--radius);
}
.list button:hover {
  background: var(--page);
}
.list button[aria-pressed='true'] {
  background: var(--accent-soft);
}
.muted {
  display: block;
}
</style>
