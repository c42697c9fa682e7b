import type { ByteStream, InputFile, Storage } from '../storage/types.js';
import { escapesWithBackslashes, withDoubledQuotes } from './backslashes.js';
import { detectStructure, hasEnoughLines, readEvidence, type DetectionOptions } from './detection.js';
import type { Decision, Dialect, Evidence, OpenedInput } from './dialect.js';
import { decompress } from './decompress.js';
import { detectEncoding } from './encoding.js';
import { needsExcerpts, storedExcerpts, streamedExcerpts } from './excerpts.js';
import { notParquet, parquetInput } from './parquet.js';
import { detectCompression, isParquet, refuseKnownBinary, refuseOtherBinary } from './signatures.js';
import { Head, skipping, StoredStream, streamOfChunks } from './streams.js';
import { afterZeros, beginsWithZeros } from './zeros.js';

/** Every task reads this much of its file to detect the dialect. */
const HEAD_BYTES = 64 * 1024;
/** The head grows by this factor while its lines are too long to tell anything from. */
const HEAD_GROWTH = 4;
/** Firehose compresses what CloudWatch Logs has already compressed. */
const MAX_COMPRESSION_LAYERS = 2;

/**
 * Reads a file's head and detects how to scan it. Give `expectedEnd` when the scan starts at 0, so that one request
 * serves both.
 */
export async function openInput(
  file: InputFile,
  options: DetectionOptions,
  storage: Storage,
  expectedEnd = 0,
): Promise<OpenedInput & { notices: string[] }> {
  const stored = new StoredStream(file, storage, Math.max(expectedEnd, HEAD_BYTES));
  let head = new Head(stored);
  let direct = true;
  /** The offset of the head in the text. */
  let zeros = 0;
  let outermost: ByteStream = stored;
  const addLayer = async (
    decode: (source: ByteStream) => AsyncGenerator<Uint8Array, void> | Promise<ByteStream>,
  ): Promise<void> => {
    direct = false;
    const source = head.from(0);
    const decoded = await decode(source);
    outermost = 'read' in decoded ? decoded : streamOfChunks(decoded, source);
    head = await new Head(outermost).fill(HEAD_BYTES);
  };

  try {
    await head.fill(HEAD_BYTES);
    if (isParquet(head.bytes)) {
      stored.close();
      return parquetInput(file.name, options);
    }
    if (options.format === 'parquet') throw notParquet(file.name);
    const compression = detectCompression(head.bytes);
    for (let layer = 0, kind = compression; kind !== 'none' && layer < MAX_COMPRESSION_LAYERS; layer++) {
      const layerKind = kind;
      await addLayer((source) => decompress(layerKind, source, file, expectedEnd > 0 && layer === 0));
      kind = detectCompression(head.bytes);
    }
    refuseKnownBinary(head.bytes, file.name);
    const text = beginsWithZeros(head) ? await afterZeros(head.from(0)) : undefined;
    if (text) [head, zeros] = [await text.head.fill(HEAD_BYTES), text.offset];

    const encoding = detectEncoding(head.bytes, head.complete, options.encoding);
    if (encoding.name !== 'utf-8' && encoding.name !== 'windows-1252') {
      const { transcode } = await import('./transcode.js');
      await addLayer((source) => transcode(source, file, encoding.name));
    }
    if (!options.format) refuseOtherBinary(head.bytes, file.name, options.delimiter);

    const gatherEvidence = async (): Promise<Evidence> => {
      for (; ; await head.fill(head.bytes.length * HEAD_GROWTH)) {
        const found = readEvidence(head, file.name, options, encoding.name);
        if (hasEnoughLines(found)) return found;
      }
    };
    let evidence = await gatherEvidence();
    const hasEscapes = escapesWithBackslashes(evidence);
    if (hasEscapes) {
      await addLayer(withDoubledQuotes);
      evidence = await gatherEvidence();
    }
    let structure = detectStructure(evidence);
    if (structure && !evidence.complete && needsExcerpts(structure, options.wanted)) {
      const { newline } = evidence;
      const excerpts = await (direct ? storedExcerpts(file, storage, newline) : streamedExcerpts(head, newline));
      evidence = { ...evidence, excerpts, notices: [] };
      structure = detectStructure(evidence);
    }
    if (hasEscapes)
      structure?.decisions.push({
        topic: 'escape',
        choice: 'backslash',
        reason: options.escape ? 'set by --escape' : 'the quotes pair up only so',
      });
    if (encoding.guessed) {
      evidence.notices.push(`${file.name} is not UTF-8 and was read as Windows-1252; --encoding names another`);
    }
    const dialect: Dialect | undefined = structure && {
      ...structure,
      dataStart: zeros + structure.dataStart,
      escapes: hasEscapes,
      compression,
      encoding: encoding.name,
      newline: evidence.newline,
      decisions: [
        compressionDecision(compression),
        { topic: 'encoding', choice: encoding.name, reason: encoding.reason },
        lineEndDecision(evidence.text, evidence.newline),
        ...structure.decisions,
      ],
    };

    return {
      dialect,
      notices: evidence.notices,
      splittable: direct && dialect?.format !== 'json' && dialect?.format !== 'cloudfront',
      text(start, end) {
        stored.expect(direct ? end : file.size);
        if (start - zeros <= head.bytes.length) return head.from(start - zeros);
        if (!direct || (zeros > 0 && start < stored.position)) return skipping(head.from(0), start - zeros);
        stored.seek(start);
        return stored;
      },
      storedPosition: () => stored.position,
      close: () => outermost.close(),
    };
  } catch (error) {
    outermost.close();
    throw error;
  }
}

function compressionDecision(choice: Dialect['compression']): Decision {
  const reason = choice === 'none' ? 'no gzip or zstd signature' : 'it begins with that signature';
  return { topic: 'compression', choice, reason };
}

function lineEndDecision(text: string, newline: string): Decision {
  const topic = 'line ends';
  if (newline === '\r') return { topic, choice: 'CR', reason: 'no line ends in LF' };
  const first = text.indexOf('\n');
  const reason = first < 0 ? 'the head has no line end' : 'the first line ends so; LF and CRLF may be mixed';
  return { topic, choice: text[first - 1] === '\r' ? 'CRLF' : 'LF', reason };
}
