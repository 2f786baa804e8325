<script setup lang="ts">
import { computed } from 'vue';
import { useQuery } from '../../api/use-query.ts';
import AppButton from '../../components/AppButton.vue';
import AppDialog from '../../components/AppDialog.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import { download } from '../../plot/save.ts';

const emit = defineEmits<{ close: [] }>();
const { value: svg, problem } = useQuery('getMarkerSheet', () => ({}));
const source = computed(() => svg.value && `data:image/svg+xml,${encodeURIComponent(svg.value)}`);

const save = (): void => download(new Blob([svg.value ?? ''], { type: 'image/svg+xml' }), 'markers', 'svg');

function printSheet(): Promise<void> {
  print();
  return Promise.resolve();
}
</script>

<template>
  <AppDialog
    title="The sheet of markers"
    confirm="Print…"
    :disabled="!source"
    :action="printSheet"
    @close="emit('close')"
  >
    <p class="muted">
      Print it at 100%, on A4 or Letter. Cut out marker 0 with its white border, and stick it flat on the
      middle of your object's top, in line with its edges.
    </p>
    <ProblemNote v-if="problem" :problem />
    <div class="preview"><img v-if="source" :src="source" alt="The sheet" /></div>
    <div class="row"><AppButton label="Save as SVG" icon="save" :disabled="!source" :action="save" /></div>
  </AppDialog>
  <Teleport to="body"><img v-if="source" class="printed" :src="source" alt="" /></Teleport>
</template>

<style scoped>
.preview {
  height: 340px;
  text-align: center;
}
.preview img {
  height: 100%;
  border: 1px solid var(--line);
}
</style>

<style>
.printed {
  display: none;
}
@media print {
  @page {
    margin: 9mm;
  }
  body:has(> .printed) > :not(.printed) {
    display: none;
  }
  body:has(> .printed) {
    overflow: visible;
    background: #fff;
  }
  .printed {
    display: block;
    width: 190mm;
    height: 254mm;
  }
}
</style>
