// Reads the flat, regular XML of S3's errors and listings. A general parser would take most of a long listing's time.

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export class XmlDocument {
  readonly #bytes: Buffer;
  /** One character a byte, for searching. Values are decoded from the bytes, so that they do not keep this alive. */
  readonly #text: string;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
    this.#text = bytes.toString('latin1');
  }

  /** Whether the document's root has this name, and is closed. */
  hasRoot(name: string): boolean {
    return this.#text.includes(`</${name}>`) || new RegExp(`<${name}\\b[^>]*/>`).test(this.#text);
  }

  /** The text of the first element of that name. */
  text(name: string): string | undefined {
    return this.#textWithin(this.#text, 0, `<${name}>`);
  }

  /** Maps each element of that name, given a function from a child's opening tag to its text. */
  map<T>(name: string, read: (child: (tag: string) => string | undefined) => T): T[] {
    const [open, close] = [`<${name}>`, `</${name}>`];
    const values: T[] = [];
    for (let start = this.#text.indexOf(open); start >= 0; start = this.#text.indexOf(open, start + open.length)) {
      const element = this.#text.slice(start, this.#text.indexOf(close, start));
      values.push(read((tag) => this.#textWithin(element, start, tag)));
    }
    return values;
  }

  #textWithin(element: string, offset: number, tag: string): string | undefined {
    const tagAt = element.indexOf(tag);
    if (tagAt < 0) return undefined;
    const start = tagAt + tag.length;
    const text = this.#bytes.toString('utf8', offset + start, offset + element.indexOf('<', start));
    return text.includes('&') ? text.replace(/&(#x?)?(\w+);/g, decodeEntity) : text;
  }
}

function decodeEntity(entity: string, numeric: string | undefined, name: string): string {
  return numeric ? String.fromCodePoint(parseInt(name, numeric === '#x' ? 16 : 10)) : (ENTITIES[name] ?? entity);
}
