import { serveTasks } from '../threads/pool.ts';
import { Rounds, type RoundsSetup } from './rounds.ts';

await serveTasks((setup: RoundsSetup) => Rounds.create(setup));
