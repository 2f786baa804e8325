import {
  basisSentence,
  cautionsOf,
  errorRows,
  parameterRows,
  payloadSentence,
  UNFIXED_NOTE,
  unfixedOf,
} from '../../hardware/identify/report.ts';
import type { Identification } from '../../hardware/identify/types.ts';
import { formatTable } from './output.ts';

export function identificationText(result: Identification): string {
  const unfixed = result.joints.flatMap((joint) =>
    unfixedOf(joint).length > 0 ? `  ${joint.name}: ${unfixedOf(joint).join(', ')}` : [],
  );
  const verdict =
    unfixed.length > 0
      ? ['The data could not fix the values in brackets:', ...unfixed, UNFIXED_NOTE]
      : ['The data fixed every parameter.'];
  return [
    basisSentence(result),
    formatTable(errorRows(result)),
    formatTable(parameterRows(result)),
    verdict.join('\n'),
    [payloadSentence(result), ...cautionsOf(result)].join('\n'),
  ].join('\n\n');
}
