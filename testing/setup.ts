import { configureGlobal } from 'fast-check';

// Property tests are seeded, so a failure can be repeated.
configureGlobal({ seed: 20_170_321, numRuns: 200 });
