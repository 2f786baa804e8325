/** The lab's views, in the order of their tabs, their keys and the desktop app's menu. */
export const VIEWS = [
  { name: 'scenarios', label: 'Scenarios', ofRun: false },
  { name: 'robots', label: 'Robots', ofRun: false },
  { name: 'sandbox', label: 'Sandbox', ofRun: false },
  { name: 'planning', label: 'Planning', ofRun: false },
  { name: 'hardware', label: 'Hardware', ofRun: false },
  { name: 'runs', label: 'Runs', ofRun: false },
  { name: 'experiments', label: 'Experiments', ofRun: false },
  { name: 'run', label: 'Run', ofRun: true },
  { name: 'model', label: 'Model', ofRun: true },
  { name: 'files', label: 'Files', ofRun: true },
] as const;
