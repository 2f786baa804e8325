/** Cuts an equation before each +, − and = that is not inside brackets or bars, where a line may break. */
export function termsOf(equation: string): string[] {
  const terms: string[] = [];
  const times = (text: string, marks: RegExp): number => text.match(marks)?.length ?? 0;
  for (const piece of equation.split(/ (?=[+−=] )/)) {
    const last = terms.at(-1) ?? '';
    const isOpen = times(last, /[([]/g) > times(last, /[)\]]/g) || times(last, /\|/g) % 2 === 1;
    if (isOpen) terms[terms.length - 1] += ` ${piece}`;
    else terms.push(piece);
  }
  return terms;
}
