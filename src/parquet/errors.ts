// What users are told about a Parquet file that cannot be read.
import { Codec, Damage, MAX_PAGE_BYTES } from '../../wasm/scan/parquet/abi.js';
import { FanfoldError } from '../errors.js';

const REWRITE = 'Write the file again with another tool or setting, or leave it out of the inputs.';

export const CODEC_NAMES: Record<Codec, string> = {
  [Codec.Uncompressed]: 'uncompressed',
  [Codec.Snappy]: 'Snappy',
  [Codec.Gzip]: 'gzip',
  [Codec.Lzo]: 'LZO',
  [Codec.Brotli]: 'Brotli',
  [Codec.HadoopLz4]: 'LZ4',
  [Codec.Zstd]: 'zstd',
  [Codec.Lz4]: 'LZ4',
};

export function damagedParquet(fileName: string, fault: string, cause?: unknown): FanfoldError {
  return new FanfoldError('input', `${fileName} is a damaged Parquet file: ${fault}`, {
    hint: 'Fetch or write the file again, or leave it out of the inputs.',
    cause,
  });
}

export function unsupportedParquet(fileName: string, feature: string): FanfoldError {
  return new FanfoldError('input', `${fileName}: ${feature}, which Fanfold does not read`, { hint: REWRITE });
}

export function encryptedParquet(fileName: string): FanfoldError {
  return new FanfoldError('input', `${fileName} is an encrypted Parquet file, which Fanfold does not read`, {
    hint: 'Decrypt it first, or leave it out of the inputs.',
  });
}

/** For what the kernel met. `column` is undefined in the footer. */
export function decodingError(fileName: string, damage: Damage, column: string | undefined, detail: number): Error {
  const place = column === undefined ? 'the footer' : `column ${JSON.stringify(column)}`;
  if (damage === Damage.UnknownEncoding) return unsupportedParquet(fileName, `${place} has encoding number ${detail}`);
  if (damage === Damage.TooLarge) {
    return unsupportedParquet(fileName, `${place} has a page or values of more than ${MAX_PAGE_BYTES / 2 ** 20} MB`);
  }
  const faults = {
    [Damage.Footer]: 'cannot be decoded',
    [Damage.PageHeader]: 'has a page header that is wrong',
    [Damage.Checksum]: 'has a page that does not match its checksum',
    [Damage.Compression]: `has a page whose ${CODEC_NAMES[detail as Codec]} data is wrong`,
    [Damage.Levels]: 'has definition or repetition levels that are wrong',
    [Damage.Values]: 'has a page whose values are cut short or wrong',
    [Damage.MissingDictionary]: 'refers to a dictionary that it does not have',
    [Damage.DictionaryIndex]: 'has an index beyond the end of its dictionary',
    [Damage.TooFewValues]: 'has fewer values than its row group has rows',
  };
  return damagedParquet(fileName, `${place} ${faults[damage]}`);
}
