<script setup lang="ts">
import { computed, ref } from 'vue';
import { openByDialog } from '../../api/opening.ts';
import AppButton from '../../components/AppButton.vue';
import AppDialog from '../../components/AppDialog.vue';
import EmptyState from '../../components/EmptyState.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import { useLab } from '../../stores/lab.ts';
import { referenceOf, useScenarios } from '../../stores/scenarios.ts';
import EnvironmentDialog from './EnvironmentDialog.vue';
import ScenarioCard from './ScenarioCard.vue';
import SettingsForm from './SettingsForm.vue';

const [lab, scenarios] = [useLab(), useScenarios()];
const file = computed(() => scenarios.selected?.file ?? '');
const isElsewhere = computed(() => file.value !== '' && !file.value.startsWith(lab.info?.workspace ?? ''));
const name = ref('');
const isAddingEnvironment = ref(false);

async function create(): Promise<void> {
  scenarios.chosen = await lab.call('newScenario', {
    name: name.value.trim(),
    template: 'ode',
  });
  name.value = '';
}
</script>

<template>
  <div class="split scenarios">
    <section class="stack" aria-label="Scenarios">
      <div class="row">
        <h1>Scenarios</h1>
        <span class="muted clip grow">Choose a task, and let a robot learn it.</span>
        <AppButton label="Open file…" icon="folder" :action="() => openByDialog('scenario')" />
        <AppButton label="Gymnasium…" icon="plus" :action="() => (isAddingEnvironment = true)" />
        <AppButton label="New scenario…" icon="plus" :action="() => (scenarios.creating = true)" />
      </div>
      <ProblemNote v-if="scenarios.problem" :problem="scenarios.problem" />
      <div class="cards scroll grow">
        <ScenarioCard
          v-for="entry in scenarios.entries"
          :key="referenceOf(entry)"
          :entry
          :selected="entry === scenarios.selected"
          @click="scenarios.chosen = referenceOf(entry)"
        />
      </div>
    </section>

    <section v-if="scenarios.selected" class="panel side" aria-label="The chosen scenario">
      <div class="head padded">
        <div class="row">
          <h1 class="clip grow">{{ scenarios.selected.name }}</h1>
          <span v-if="typeof scenarios.selected.scenario?.solvedAt === 'number'" class="muted"
            >solved at {{ scenarios.selected.scenario.solvedAt }}</span
          >
          <RouterLink v-if="/\.ya?ml$/i.test(file)" :to="{ name: 'teach', query: { step: 'task', file } }"
            >Task editor</RouterLink
          >
          <AppButton
            v-if="file"
            label="Edit"
            icon="edit"
            :action="() => lab.call('editScenario', { file })"
          />
          <AppButton
            v-if="isElsewhere"
            label="Take off the list"
            icon="close"
            compact
            :action="() => lab.call('closeScenario', { file })"
          />
        </div>
        <code v-if="file" class="muted">{{ file }}</code>
      </div>
      <template v-if="scenarios.selected.problem">
        <div class="padded"><ProblemNote :problem="scenarios.selected.problem" /></div>
        <EmptyState
          title="This scenario does not load"
          hint="Correct the file and save it. It is loaded again as soon as you do."
        />
      </template>
      <SettingsForm
        v-else-if="scenarios.selected.settings && lab.info"
        :key="referenceOf(scenarios.selected)"
        :entry="scenarios.selected"
        :recommended="scenarios.selected.settings"
        :rules="lab.info.policyRules"
      />
    </section>

    <EnvironmentDialog v-if="isAddingEnvironment" @close="isAddingEnvironment = false" />
    <AppDialog
      v-if="scenarios.creating"
      title="New scenario"
      confirm="Create"
      :action="create"
      @close="scenarios.creating = false"
    >
      <p class="muted">It starts as a small task that already learns. Edit it into your own.</p>
      <label class="stack">Name<input v-model="name" required maxlength="80" /></label>
      <p class="muted">
        To start from a robot's file instead, open it under
        <RouterLink :to="{ name: 'robots' }" @click="scenarios.creating = false">Robots</RouterLink>.
      </p>
    </AppDialog>
  </div>
</template>

<style scoped>
.scenarios {
  grid-template-columns: minmax(0, 1fr) clamp(400px, 28vw, 500px);
}
.cards {
  display: grid;
  grid-template-columns: repeat(auto-fill, minmax(240px, 1fr));
  grid-auto-rows: max-content;
  gap: var(--gap);
  margin: -3px;
  padding: 3px;
}
.side {
  display: flex;
  flex-direction: column;
}
.head {
  border-bottom: 1px solid var(--line);
}
.head .row {
  min-height: 28px;
}
</style>
