import type { VNode } from 'preact';
import type { Failure } from '../../errors.js';
import { printable, printableLines } from '../../format/text.js';

export function FailureNote({ failure: { message, hint, log } }: { failure: Failure }): VNode {
  const [cause, ...details] = printableLines(message).split('\n');
  return (
    <>
      <p class="cause">{cause}</p>
      {details.length > 0 && <samp class="wrapped">{details.join('\n')}</samp>}
      {hint !== undefined && <p>{printableLines(hint)}</p>}
      {log !== undefined && (
        <p>
          Log: <code>{printable(log)}</code>
        </p>
      )}
    </>
  );
}
