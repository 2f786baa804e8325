import type { PolicyKind, SearchName } from '../scenario/settings.ts';
import { classicSearch } from './classic.ts';
import { ilqrSearch } from './ilqr/search.ts';
import type { SearchProblem, SearchResult } from './problem.ts';
import { stagedSearch } from './staged.ts';

/** A way to find a policy's parameters. It sees the model only through its problem, so it works with every model. */
export interface Search {
  /** The kinds of policy that it can search for. */
  policies: readonly PolicyKind[];
  run(problem: SearchProblem): Promise<SearchResult>;
}

const BLACK_BOXES: readonly PolicyKind[] = ['neural', 'linear', 'gp', 'custom', 'periodic'];

/** Every search, by its name in `--search`. The first that suits a policy is its default. */
export const SEARCHES: Readonly<Record<SearchName, Search>> = {
  staged: { policies: BLACK_BOXES, run: stagedSearch },
  classic: { policies: BLACK_BOXES, run: classicSearch },
  ilqr: { policies: ['trajectory', 'mpc'], run: ilqrSearch },
};
