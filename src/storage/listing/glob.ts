// Globs mean the same over folders and S3 keys. As in a shell, a folder that matches stands for the files below it.
import { expand } from 'brace-expansion';
import picomatch from 'picomatch';
import { FanfoldError } from '../../errors.js';
import { DATA_FILES, isBookkeeping, looksLikeGlob, type Selector } from './selector.js';

const ANY_DEPTH = '**';
const MAX_ALTERNATIVES = 10_000;

/** One segment of a pattern. */
interface Step {
  text: string;
  matches(name: string): boolean;
}

const ANY_DEPTH_STEP: Step = { text: ANY_DEPTH, matches: (name) => DATA_FILES.enter(name) !== undefined };

export interface Glob {
  /** The leading folders that hold no wildcard: empty, or ending in a slash. */
  base: string;
  /** For paths below `base`. */
  selector: Selector;
}

/** One glob for each alternative that the pattern's braces spell out. */
export function parseGlob(pattern: string): Glob[] {
  const alternatives = expand(pattern, { max: MAX_ALTERNATIVES + 1, maxLength: Infinity });
  if (alternatives.length > MAX_ALTERNATIVES) {
    throw new FanfoldError('usage', `the braces in ${pattern} spell out more than ${MAX_ALTERNATIVES} names`, {
      hint: 'Use * or [0-9] instead.',
    });
  }
  return alternatives.map((alternative) => {
    // A last `/` or `/**` asks for what is inside, not for a file of that name.
    const segments = alternative.replace(/\/(\*\*)?$/, '/*').split('/');
    const firstWild = segments.findIndex(looksLikeGlob);
    const rest = segments.splice(firstWild === -1 ? segments.length - 1 : firstWild);
    return {
      base: segments.map((segment) => `${segment}/`).join(''),
      selector: selectorAt(rest.map(toStep), [0]),
    };
  });
}

function toStep(text: string): Step {
  if (text === ANY_DEPTH) return ANY_DEPTH_STEP;
  if (!looksLikeGlob(text)) return { text, matches: (name) => name === text };
  // File names often hold these; picomatch would read them as a regular expression's.
  const matches = picomatch(text.replace(/[()|"]/g, '\\$&'), { nobrace: true, nonegate: true, posix: true });
  return { text, matches: (name) => !isBookkeeping(name) && matches(name) };
}

/** `reached` are the steps that may match the next name; one past the last step takes everything below. */
function selectorAt(steps: Step[], reached: number[]): Selector {
  const positions = new Set(reached);
  for (const position of positions) if (steps[position] === ANY_DEPTH_STEP) positions.add(position + 1);
  const [first = 0] = positions;
  if (positions.size === 1 && first === steps.length) return DATA_FILES;
  // Several steps are in play only below `**`, where any folder may hold a match.
  const ahead = positions.size === 1 ? steps.slice(first) : [];
  const text = ahead[0]?.text ?? '';
  const isLiteral = ahead.length > 0 && !looksLikeGlob(text);
  const restriction = ahead.find((step) => step.text !== '*');
  return {
    accepts: positions.has(steps.length),
    stem: isLiteral ? text : text.replace(/[*?[\\].*/s, ''),
    isFixedFolder: isLiteral && ahead.length > 1,
    prunes: restriction !== undefined && restriction !== ANY_DEPTH_STEP,
    enter(name) {
      const next: number[] = [];
      for (const position of positions) {
        const step = steps[position] ?? ANY_DEPTH_STEP;
        if (step.matches(name)) next.push(step === ANY_DEPTH_STEP ? position : position + 1);
      }
      return next.length > 0 ? selectorAt(steps, next) : undefined;
    },
  };
}
