import { createRouter, createWebHashHistory } from 'vue-router';
import ExperimentsView from './views/experiments/ExperimentsView.vue';
import FilesView from './views/files/FilesView.vue';
import HardwareView from './views/hardware/HardwareView.vue';
import ModelView from './views/model/ModelView.vue';
import PlanningView from './views/planning/PlanningView.vue';
import RobotsView from './views/robots/RobotsView.vue';
import RunFrame from './views/run/RunFrame.vue';
import RunView from './views/run/RunView.vue';
import RunsView from './views/runs/RunsView.vue';
import SandboxView from './views/sandbox/SandboxView.vue';
import ScenariosView from './views/scenarios/ScenariosView.vue';
import TeachView from './views/teach/TeachView.vue';

/** The views of one run take its folder from the query, so a reload comes back to the same place. */
export const router = createRouter({
  history: createWebHashHistory(),
  routes: [
    { name: 'scenarios', path: '/scenarios', component: ScenariosView },
    { name: 'robots', path: '/robots', component: RobotsView },
    { name: 'sandbox', path: '/sandbox', component: SandboxView },
    { name: 'planning', path: '/planning', component: PlanningView },
    { name: 'hardware', path: '/hardware', component: HardwareView },
    { name: 'teach', path: '/teach', component: TeachView },
    { name: 'runs', path: '/runs', component: RunsView },
    { name: 'experiments', path: '/experiments', component: ExperimentsView },
    {
      path: '/run',
      component: RunFrame,
      children: [
        { name: 'run', path: '', component: RunView },
        { name: 'model', path: 'model', component: ModelView },
        { name: 'files', path: 'files', component: FilesView },
      ],
    },
    { path: '/:rest(.*)*', redirect: '/scenarios' },
  ],
});
