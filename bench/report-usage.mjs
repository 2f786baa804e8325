// Preloaded into a measured process: its last line of output is what it used.
import { writeSync } from 'node:fs';

process.on('exit', () => writeSync(1, `${JSON.stringify(process.resourceUsage())}\n`));
