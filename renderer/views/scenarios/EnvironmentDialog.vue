<script setup lang="ts">
import { computed, ref } from 'vue';
import { badInput } from '../../../core/errors.ts';
import { parseEnvArg } from '../../../core/gym/arguments.ts';
import { count } from '../../../core/text.ts';
import { useQuery } from '../../api/use-query.ts';
import AppDialog from '../../components/AppDialog.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import { useLab } from '../../stores/lab.ts';
import { useScenarios } from '../../stores/scenarios.ts';

const [lab, scenarios] = [useLab(), useScenarios()];
const { value: listing, problem } = useQuery('listEnvironments', () => ({}));
const id = ref('');
const argumentLines = ref('');

/** Typing narrows the list. Choosing from it does not, so that another can still be chosen. */
const typed = ref('');
const shown = computed(() =>
  listing.value?.environments.filter((each) => each.id.toLowerCase().includes(typed.value)),
);

async function add(): Promise<void> {
  const lines = argumentLines.value.split('\n').filter((line) => line.trim() !== '');
  const pairs = lines.flatMap((line) => {
    const parsed = parseEnvArg(line);
    if (!parsed) throw badInput('Arguments', `"${line}" has no name`, 'Write one to a line, as in g=9.81.');
    return Object.entries(parsed);
  });
  const envArgs = pairs.length > 0 ? Object.fromEntries(pairs) : undefined;
  scenarios.addEnvironment(await lab.call('describeEnvironment', { id: id.value.trim(), envArgs }));
}
</script>

<template>
  <AppDialog title="Gymnasium environment" confirm="Add" :action="add" :disabled="problem !== undefined">
    <label class="stack"
      >Environment<input
        v-model="id"
        required
        placeholder="An id, or file.py:Class in the workspace"
        spellcheck="false"
        @input="typed = id.trim().toLowerCase()"
    /></label>
    <ProblemNote v-if="problem" :problem />
    <p v-else-if="!listing" class="muted" role="status">Asking Python what is installed…</p>
    <template v-else>
      <ul class="scroll installed" aria-label="Installed environments">
        <li v-for="each in shown" :key="each.id">
          <button type="button" class="bare row" :aria-pressed="each.id === id" @click="id = each.id">
            <span class="grow clip">{{ each.id }}</span>
            <span v-if="each.steps" class="muted">{{ count(each.steps, 'step') }}</span>
          </button>
        </li>
      </ul>
      <p class="muted clip">
        Installed in <code>{{ listing.python }}</code>
      </p>
    </template>
    <label class="stack"
      >Arguments, one to a line<textarea
        v-model="argumentLines"
        rows="2"
        placeholder="g=9.81"
        spellcheck="false"
      />
    </label>
  </AppDialog>
</template>

<style scoped>
.installed {
  height: 240px;
  margin: 0;
  padding: 0;
  border: 1px solid var(--line);
  border-radius: var(--radius);
  list-style: none;
}
.installed button {
  width: 100%;
  padding: 4px 9px;
  border-radius: 0;
}
.installed button:hover,
.installed button[aria-pressed='true'] {
  background: var(--sunken);
}
.installed button[aria-pressed='true'] {
  color: var(--accent);
  font-weight: 600;
}
</style>
