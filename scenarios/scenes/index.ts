import type { SandboxScene } from 'droplab';
import { balancing, skating, standing } from './biped.ts';
import collisions from './collisions.ts';
import dominoes from './dominoes.ts';
import pendulum from './pendulum.ts';

export const SCENES: readonly SandboxScene[] = [pendulum, collisions, dominoes, standing, balancing, skating];
