export type Attributes = Record<string, string | number | boolean | readonly number[] | undefined>;

/** An element as text. Attributes that are undefined are left out, and all others are escaped. */
export function xmlTag(name: string, attributes: Attributes = {}, children: readonly string[] = []): string {
  const escaped = (text: string): string =>
    text.replace(/[&<>"\n]/g, (letter) => `&#${letter.charCodeAt(0)};`);
  const pairs = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined
      ? []
      : [` ${key}="${escaped(typeof value === 'object' ? value.join(' ') : String(value))}"`],
  );
  return `<${name}${pairs.join('')}${children.length > 0 ? `>\n${children.join('\n')}</${name}>` : '/>'}`;
}
