// The parts that messages about evidence share.
import type { ConventionTopic, Example } from '../protocol/evidence.js';
import { shellCommand } from '../shell.js';

const CHOICE_NAMES: Record<string, string> = {
  '.': 'a decimal point',
  ',': 'a decimal comma',
  dmy: 'the day first',
  mdy: 'the month first',
  ymd: 'the year first',
};
const FLAGS = { decimal: '--decimal', dateOrder: '--date-order' };

export function choiceName(choice: string): string {
  return CHOICE_NAMES[choice]!;
}

export function flagFor(topic: ConventionTopic, choice: string): string {
  return shellCommand(FLAGS[topic], choice);
}

export function placeOf(file: string, { position }: Example, field?: string): string {
  return `${file} at byte ${position}${field === undefined ? '' : `, field ${field}`}`;
}

export function quoted({ text }: Pick<Example, 'text'>): string {
  return JSON.stringify(text);
}
