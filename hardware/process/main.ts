// The process of one arm: its port, its drivers and its control loop. launch.ts starts it.
import { ArmHost } from './arm-host.ts';

// This is how a rival for the port is told who has it. Linux keeps 15 characters.
process.title = 'droplab-arm';

const host = new ArmHost((text) => {
  if (process.connected) process.send?.(text, () => undefined);
});
const end = (): void => void host.abandon().then(() => process.exit(0));

process.on('message', (text: string) => host.receive(text));
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => host.onSignal());
// The far end of this pipe closes with the owner.
process.stderr.on('error', () => undefined);
if (process.connected) process.once('disconnect', end);
else end();
