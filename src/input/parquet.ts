// A Parquet file as detection sees it. It has no text: src/parquet/ reads it, from its footer.
import { FanfoldError } from '../errors.js';
import type { Dialect, OpenedInput } from './dialect.js';
import type { ReadOptions } from './options.js';

/** Whether the options leave a file's format to its content, or name Parquet. */
export function allowsParquet({ format, pattern }: ReadOptions): boolean {
  return (format === undefined || format === 'parquet') && pattern === undefined;
}

export function parquetDialect(fields: string[]): Dialect {
  return {
    format: 'parquet',
    compression: 'none',
    encoding: 'utf-8',
    newline: '\n',
    dataStart: 0,
    delimiter: ' ',
    quote: null,
    padded: false,
    fields,
    decimals: [],
    dateOrders: [],
    decisions: [],
  };
}

/** Its fields are not known yet. */
export function parquetInput(fileName: string, read: ReadOptions): OpenedInput & { notices: string[] } {
  if (!allowsParquet(read)) {
    throw new FanfoldError('input', `${fileName} is a Parquet file, which cannot be read as text`, {
      hint: 'Leave out --format and --pattern. In a job module, read it with ctx.records.',
    });
  }
  const text = (): never => {
    throw new FanfoldError('internal', `${fileName} has no text`);
  };
  return { dialect: parquetDialect([]), notices: [], splittable: false, text, storedPosition: () => 0, close() {} };
}

export function notParquet(fileName: string): FanfoldError {
  return new FanfoldError('input', `${fileName} is not a Parquet file, or only the start of one`, {
    hint: 'A Parquet file begins and ends with PAR1. "fanfold peek" with no --format shows what it is.',
  });
}
