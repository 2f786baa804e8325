/** Sizes past which input is refused at once. docs/runs.md lists them. */
export const LIMITS = {
  episodes: 1_000,
  stepsPerEpisode: 10_000,
  /** Steps over all episodes of a run, which is the size of the last model. */
  transitions: 200_000,
  states: 128,
  actions: 64,
  /** Steps by which an action may be late, and earlier observations that may be remembered. */
  delay: 10,
  history: 10,
  /** Inputs of the model, the policy or a learned reward. */
  inputs: 256,
  policyParameters: 2_000,
  /** Of a trajectory: a state, an action and their gains at each step. */
  trajectoryParameters: 1_000_000,
  priorParameters: 50,
  population: 4_096,
  threads: 256,
  fileBytes: 256 * 2 ** 20,
  /** Of a robot file: its text, how deep its elements nest, and how many there are after xacro's expansion. */
  xmlBytes: 32 * 2 ** 20,
  xmlDepth: 400,
  xmlElements: 300_000,
  yamlBytes: 16 * 2 ** 20,
  yamlDepth: 100,
  /** Of a zip file: what it expands to, also against its own size. */
  zipBytes: 8 * 2 ** 30,
  zipRatio: 100,
  zipEntries: 500_000,
  zipDepth: 16,
  /** Of a planning problem. */
  obstacles: 1_000,
  plannedRobots: 32,
  primitives: 50_000,
  links: 2_000,
  meshTriangles: 5_000_000,
  tableRows: 1_000_000,
} as const;
