export const TRANSFORMS = ['lower', 'browser', 'minute', 'hour', 'day', 'month'] as const;
export type TransformName = (typeof TRANSFORMS)[number];

/** A field, or functions of one. */
export interface Operand {
  field: string;
  /** Innermost first. */
  transforms: TransformName[];
}

/** More than this many make no sense, and the kernel applies them by recursion. */
export const MAX_TRANSFORMS = 8;

export function transformNamed(word: string): TransformName | undefined {
  return TRANSFORMS.find((name) => name === word.toLowerCase());
}

/** Whatever is not one of the functions is a field's name, so that `cs(Host)` and `unit price` need no quotes. */
export function parseOperand(text: string): Operand {
  const transforms: TransformName[] = [];
  let field = text;
  while (field.endsWith(')') && field.includes('(') && transforms.length < MAX_TRANSFORMS) {
    const open = field.indexOf('(');
    const transform = transformNamed(field.slice(0, open).trim());
    if (transform === undefined) break;
    transforms.unshift(transform);
    field = field.slice(open + 1, -1).trim();
  }
  const quote = field[0];
  const quotes = transforms.length > 0 ? '`"\'' : '`';
  const quoted = field.length > 1 && quotes.includes(quote!) && field.endsWith(quote!);
  return { field: quoted ? field.slice(1, -1).replaceAll(`${quote}${quote}`, quote!) : field, transforms };
}

export function isTime({ transforms }: Operand): boolean {
  const outermost = transforms.at(-1);
  return outermost !== undefined && outermost !== 'lower' && outermost !== 'browser';
}
