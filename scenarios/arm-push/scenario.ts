import { defineArmScenario } from 'droplab/hardware';

export default defineArmScenario((twin) =>
  twin.task({
    ...twin.exampleTask('push'),
    name: 'arm-push',
    description:
      'Push a marked cube to a mark beside its way: on the twin, or on an arm that a camera watches.',
  }),
);
