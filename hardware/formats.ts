// What core loads for the files and exports that need an arm.
import type { ArmFormats } from '../core/arm-formats.ts';
import { taskFamily } from './tasks/file.ts';

export const formats: ArmFormats = {
  taskFamily,
  writeLerobotArm: async (...request) => (await import('./lerobot/write.ts')).writeLerobotArm(...request),
};
