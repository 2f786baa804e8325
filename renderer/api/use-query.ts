import { shallowRef, watch, type ShallowRef } from 'vue';
import { problemOf, type Problem } from '../../core/errors.ts';
import type { ArgumentsOf, MethodName, ResultOf } from '../../lab/api/protocol.ts';
import { useLab } from '../stores/lab.ts';

export interface Query<Value> {
  /** The last answer; it stays while a newer one is on its way. */
  value: ShallowRef<Value | undefined>;
  problem: ShallowRef<Problem | undefined>;
}

/**
 * Keeps the answer to a request current: it is asked again when its arguments or `version` change, and after a
 * reconnection. One request is under way at a time, so dragging a slider builds no backlog.
 */
export function useQuery<Name extends MethodName>(
  name: Name,
  args: () => ArgumentsOf<Name> | undefined,
  version: () => unknown = () => 0,
): Query<ResultOf<Name>> {
  const lab = useLab();
  const query: Query<ResultOf<Name>> = { value: shallowRef(), problem: shallowRef() };
  const key = (): string => JSON.stringify([args(), version(), lab.connections]);
  let busy = false;

  async function refresh(): Promise<void> {
    const [asked, request] = [key(), args()];
    if (busy || lab.connection !== 'open') return;
    busy = true;
    let [value, problem]: [ResultOf<Name>?, Problem?] = [];
    try {
      value = request && (await lab.call(name, request));
    } catch (error) {
      problem = problemOf(error);
    }
    busy = false;
    // An answer for other arguments is dropped; one that is merely out of date is better than none.
    if (JSON.stringify(args()) === JSON.stringify(request) && problem?.kind !== 'interrupted') {
      query.value.value = value;
      query.problem.value = problem;
    }
    if (key() !== asked) await refresh();
  }

  watch(key, refresh, { immediate: true });
  return query;
}
