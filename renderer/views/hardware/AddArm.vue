<script setup lang="ts">
import { computed, ref, shallowRef, watch } from 'vue';
import type { ArmEntry, ResultOf } from '../../../lab/api/protocol.ts';
import { useQuery } from '../../api/use-query.ts';
import AppButton from '../../components/AppButton.vue';
import AppSelect from '../../components/AppSelect.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import { useLab } from '../../stores/lab.ts';

const props = defineProps<{
  presets: ArmEntry[];
  folder: string;
  onAdded: (name: string) => Promise<void>;
}>();
const emit = defineEmits<{ cancel: [] }>();

const lab = useLab();
const kind = ref(0);
const preset = computed(() => props.presets[kind.value]);
const looks = ref(0);
const { value: ports } = useQuery(
  'listPorts',
  () => ({}),
  () => looks.value,
);
const typed = ref('');
const isVirtual = ref(false);
const port = computed(() => (isVirtual.value ? `virtual:${preset.value.name}` : typed.value.trim()));
const scan = shallowRef<ResultOf<'scanPort'>>();
const name = ref('');
const assigned = ref<string[]>([]);

// The port that has just appeared is the arm's.
watch(
  ports,
  (now = [], before = []) =>
    (typed.value = now.find(({ path }) => !before.some((old) => old.path === path))?.path ?? typed.value),
);
watch([port, kind], () => (scan.value = undefined));

async function look(): Promise<void> {
  scan.value = await lab.call('scanPort', { port: port.value, preset: preset.value.name });
  assigned.value = [];
}

async function assign(joint: string): Promise<void> {
  await lab.call('assignId', { port: port.value, preset: preset.value.name, joint });
  assigned.value = [...assigned.value, joint];
}

async function add(onPort: string): Promise<void> {
  const chosen = name.value.trim() || preset.value.name;
  await lab.call('addArm', { name: chosen, preset: preset.value.name, port: onPort });
  await props.onAdded(chosen);
}
</script>

<template>
  <section class="panel scroll" aria-label="Set up an arm">
    <div class="stack padded steps">
      <div class="row">
        <h1 class="grow">Set up an arm</h1>
        <AppButton label="Cancel" kind="quiet" :action="() => emit('cancel')" />
      </div>

      <h2>1. Which arm?</h2>
      <div class="row">
        <AppSelect v-model="kind" label="Kind" :options="presets.map(({ title }) => title ?? '')" />
        <label class="row"
          ><span class="muted">Name</span><input v-model="name" maxlength="60" :placeholder="preset.name"
        /></label>
      </div>
      <p class="muted">
        Any other arm is a small YAML file in <code>{{ folder }}</code>; docs/arms.md has an example.
      </p>

      <h2>2. Find its port</h2>
      <div class="row">
        <label class="row"
          ><span class="muted">Port</span
          ><input v-model="typed" list="ports" :disabled="isVirtual" placeholder="/dev/ttyACM0 or COM3"
        /></label>
        <datalist id="ports">
          <option v-for="{ path, manufacturer } in ports" :key="path" :value="path">
            {{ manufacturer }}
          </option>
        </datalist>
        <AppButton label="Look again" icon="again" :action="() => looks++" />
        <label class="row"><input v-model="isVirtual" type="checkbox" />A virtual arm</label>
      </div>
      <p v-if="isVirtual" class="row muted">
        It comes as from the factory, to try these steps.
        <AppButton label="Skip them: add it calibrated" :action="() => add('virtual')" />
      </p>
      <p v-else class="muted">
        Not sure which? Pull its USB cable and look again, then plug it in and look again.
      </p>

      <h2>3. Find its motors</h2>
      <div class="row">
        <AppButton label="Scan" icon="play" :disabled="port === ''" :action="look" />
        <span class="muted">It only reads. Trying every rate takes up to 20 s.</span>
      </div>
      <template v-if="scan">
        <table v-if="scan.motors.length > 0" aria-label="Motors found">
          <thead>
            <tr>
              <th>Id</th>
              <th>Model</th>
              <th>Protocol</th>
              <th class="number">Rate</th>
            </tr>
          </thead>
          <tbody>
            <tr v-for="({ id, model, protocol, baud }, i) in scan.motors" :key="i">
              <td>{{ id }}</td>
              <td>{{ model }}</td>
              <td>{{ protocol }}</td>
              <td class="number">{{ baud.toLocaleString('en') }}</td>
            </tr>
          </tbody>
        </table>
        <p v-else>No motor answered. Check that they have their own power.</p>
        <ProblemNote v-for="(warning, i) in scan.warnings" :key="i" :problem="warning" is-warning />
        <template v-if="scan.missing.length > 0">
          <p>Nothing answers for {{ scan.missing.join(', ') }}.</p>
          <template v-if="scan.canAssign">
            <p class="muted">
              New servos all have the same id. Support the arm, connect only one servo, and press its joint;
              its torque goes off. Then connect them all, and scan again.
            </p>
            <div class="row joints">
              <AppButton
                v-for="joint in preset.joints"
                :key="joint"
                :label="assigned.includes(joint) ? `${joint} ✓` : joint"
                :action="() => assign(joint)"
              />
            </div>
          </template>
        </template>
      </template>

      <h2>4. Calibrate it</h2>
      <div class="row">
        <AppButton
          label="Add the arm, and go on"
          kind="primary"
          :disabled="port === '' || !!scan?.missing.length"
          :action="() => add(port)"
        />
      </div>
    </div>
  </section>
</template>

<style scoped>
.steps {
  max-width: 700px;
  gap: 7px;
}
h2 {
  margin-top: 8px;
}
.joints {
  flex-wrap: wrap;
}
</style>
