<script setup lang="ts">
import { computed } from 'vue';
import type { Choice } from '../../../core/learn/choice.ts';
import { count, formatPercent } from '../../../core/text.ts';
import { termsOf } from './equation-terms.ts';

const props = defineProps<{ choice: Choice }>();

const largestError = computed(() => Math.max(...props.choice.model.errors.map(({ error }) => error ?? 0)));
</script>

<template>
  <details class="panel choice" aria-label="What the learner chose" open>
    <summary>
      <span class="muted">Model</span> {{ choice.model.title }} <span class="muted second">Policy</span>
      {{ choice.policy.kind }}, from the {{ choice.policy.search }} search
    </summary>
    <div class="reasons">
      <div class="stack why">
        <p><span class="muted">Why this model:</span> {{ choice.model.reason }}</p>
        <p><span class="muted">Why this policy:</span> {{ choice.policy.reason }}</p>
      </div>
      <table v-if="choice.model.errors.length > 0">
        <caption class="muted">
          Error on held-out steps, as a share of the motion
        </caption>
        <tbody>
          <tr
            v-for="{ title, error } in choice.model.errors"
            :key="title"
            :class="{ chosen: title === choice.model.title }"
          >
            <th scope="row">{{ title }}</th>
            <td class="number">{{ error === null ? 'failed' : formatPercent(error) }}</td>
            <td v-if="choice.model.errors.length > 1" class="track" aria-hidden="true">
              <div v-if="error" class="bar" :style="{ width: `${(100 * error) / largestError}%` }" />
            </td>
          </tr>
        </tbody>
      </table>
    </div>
    <section v-if="choice.findings?.length" class="equations" aria-label="Found from the data">
      <p class="muted">Found from the data</p>
      <ul class="scroll findings" tabindex="0">
        <li v-for="finding in choice.findings" :key="finding">{{ finding }}</li>
      </ul>
    </section>
    <section v-if="choice.model.equations.length > 0" class="equations" aria-label="Equations of motion">
      <p class="muted">
        {{ count(choice.model.equations.length, 'learned equation') }} of motion, where ′ is the rate of
        change
      </p>
      <ol class="scroll" tabindex="0">
        <li v-for="(equation, i) in choice.model.equations" :key="i">
          <template v-for="(term, j) in termsOf(equation)" :key="j"
            ><span :class="['term', { equals: term.startsWith('=') }]">{{ term }}</span
            >{{ ' ' }}</template
          >
        </li>
      </ol>
    </section>
  </details>
</template>

<style scoped>
.choice {
  flex: none;
  padding: 0 12px;
  overflow-wrap: anywhere;
}
summary {
  padding: 5px 0;
  font-weight: 600;
  cursor: pointer;
}
summary span {
  font-weight: 400;
}
.second {
  margin-left: 16px;
}
.reasons {
  display: flex;
  align-items: start;
  gap: 24px;
  padding-bottom: 6px;
  font-size: 12px;
}
.why {
  flex: 1;
  gap: 3px;
}
table {
  flex: none;
  width: auto;
}
caption {
  text-align: left;
  white-space: nowrap;
}
th,
td {
  padding: 0 10px 0 0;
  border: 0;
}
.chosen th,
.chosen td {
  font-weight: 600;
}
.track {
  width: 110px;
  padding: 0;
}
.bar {
  min-width: 2px;
  height: 7px;
  border-radius: 2px;
  background: var(--muted);
}
.chosen .bar {
  background: var(--accent);
}
.equations {
  padding: 5px 0 6px;
  border-top: 1px solid var(--grid);
}
.equations p {
  font-size: 12px;
}
ol {
  max-height: 28vh;
  margin: 0;
  padding-left: 22px;
}
li {
  padding: 3px 0;
}
.findings {
  max-height: 16vh;
  margin: 0;
  padding-left: 22px;
  font-size: 12px;
}
.findings li {
  padding: 0;
}
li::marker {
  color: var(--muted);
}
.term {
  display: inline-block;
}
.equals::first-letter {
  color: var(--accent);
  font-weight: 700;
}
</style>
