/** The lab's views, in the order of their tabs and of the desktop app's menu. `key` goes to one, with Alt or Ctrl. */
export const VIEWS = [
  { name: 'scenarios', label: 'Scenarios', key: '1', ofRun: false },
  { name: 'robots', label: 'Robots', key: '2', ofRun: false },
  { name: 'sandbox', label: 'Sandbox', key: '3', ofRun: false },
  { name: 'planning', label: 'Planning', key: '4', ofRun: false },
  { name: 'hardware', label: 'Hardware', key: '5', ofRun: false },
  { name: 'teach', label: 'Teach', key: 'T', ofRun: false },
  { name: 'runs', label: 'Runs', key: '6', ofRun: false },
  { name: 'experiments', label: 'Experiments', key: '7', ofRun: false },
  { name: 'run', label: 'Run', key: '8', ofRun: true },
  { name: 'model', label: 'Model', key: '9', ofRun: true },
  { name: 'files', label: 'Files', key: '0', ofRun: true },
] as const;
