export type Attributes = Record<string, string | number | boolean | readonly number[] | undefined>;

/** XML has no way to write most control characters, so they are dropped. */
export function escapeXml(text: string): string {
  return text.replace(/[&<>"\n]/g, (letter) => `&#${letter.charCodeAt(0)};`).replace(/[^\P{Cc}\t]/gu, '');
}

/** An element as text. Attributes that are undefined are left out, and all others are escaped. */
export function xmlTag(name: string, attributes: Attributes = {}, children: readonly string[] = []): string {
  const pairs = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined
      ? []
      : [` ${key}="${escapeXml(typeof value === 'object' ? value.join(' ') : String(value))}"`],
  );
  return `<${name}${pairs.join('')}${children.length > 0 ? `>\n${children.join('\n')}</${name}>` : '/>'}`;
}

/** A label of an SVG figure. Its content is escaped, and `attributes` is markup. */
export function svgText(x: number, y: number, content: string, attributes = ''): string {
  return `<text x="${x.toFixed(1)}" y="${y.toFixed(1)}"${attributes && ` ${attributes}`}>${escapeXml(content)}</text>`;
}
