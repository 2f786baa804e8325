import { useRouter } from 'vue-router';
import { VIEWS } from '../../core/views.ts';
import type { MenuCommand } from '../../lab/api/protocol.ts';
import { useLab } from '../stores/lab.ts';
import { useRun } from '../stores/run.ts';
import { useScenarios } from '../stores/scenarios.ts';
import { useTheme } from '../stores/theme.ts';

/** Obeys the desktop app's menu, Esc for Stop, and Alt with a view's key, which a browser leaves to the page. */
export function useCommands(): void {
  const [router, run, scenarios, theme] = [useRouter(), useRun(), useScenarios(), useTheme()];

  function obey(command: MenuCommand): void {
    if (command === 'toggle-theme') {
      theme.toggle();
      return;
    }
    scenarios.creating = command === 'new-scenario';
    const view = VIEWS.find(({ name }) => name === command) ?? VIEWS[0];
    void router.push({ name: view.name, query: view.ofRun ? { folder: run.folder } : {} });
  }

  window.droplab?.onCommand(obey);
  // Before anything else can take the key, in a dialog or a field too.
  addEventListener('keydown', (event) => event.key === 'Escape' && useLab().stopArm(), { capture: true });
  addEventListener('keydown', (event) => {
    const view = VIEWS.find(({ key }) => [`Digit${key}`, `Key${key}`].includes(event.code));
    // On a Mac, Alt with a digit types a character.
    if (!event.altKey || event.ctrlKey || !view || (event.target as Element).matches('input, textarea'))
      return;
    event.preventDefault();
    obey(view.name);
  });
}
