/** What runs can be exported as, with the usual ending of each. It needs nothing from Node. */
export const EXPORT_FORMATS = {
  csv: { title: 'CSV', extension: '.csv' },
  parquet: { title: 'Parquet', extension: '.parquet' },
  lerobot: { title: 'LeRobotDataset v3.0', extension: '' },
  'lerobot-arm': { title: "An arm's episodes as LeRobot records them", extension: '' },
  mcap: { title: 'MCAP', extension: '.mcap' },
  hdf5: { title: 'HDF5', extension: '.h5' },
  zip: { title: 'Zip of the whole run', extension: '.zip' },
  'policy-json': { title: 'Policy as JSON', extension: '.json' },
  'policy-c': { title: 'Policy as a C header', extension: '.h' },
  'policy-python': { title: 'Policy as a Python function', extension: '.py' },
} as const;

export type ExportFormat = keyof typeof EXPORT_FORMATS;
export const FORMAT_NAMES = Object.keys(EXPORT_FORMATS) as ExportFormat[];
