// What tasks found out about the way their files are written, and what the driver tells them in return. All plain JSON.

/** A value or a row, by its byte offset in the file's text and its first characters. */
export interface Example {
  position: number;
  text: string;
}

export type FileExample = Example & { file: string };

/** Something that may make the answer wrong. The hint names the flag that settles it. */
export interface Doubt {
  message: string;
  hint: string;
  /** It ends the job even without `strict`. */
  fatal?: boolean;
}

export type ConventionTopic = 'decimal' | 'dateOrder';

/** How a field's text is read once it has left its scan, where no file's own convention is known. */
export interface AssumedConvention {
  field: string;
  topic: ConventionTopic;
  /** Without one, a date that can be read both ways is left as text. */
  choice?: string;
  /** Each value is read as whatever it is, as in a sort. */
  isMixed?: boolean;
}

/** What becomes of a value that can be read both ways if nothing settles it, from the mildest up. */
export const SEVERITIES = ['accept', 'warn', 'stop'] as const;
export type Severity = (typeof SEVERITIES)[number];

/** A value that can be read only one way, which is `choice`: a decimal separator or a date order. */
export interface Proof {
  choice: string;
  text: string;
}

export interface AmbiguousValue extends Example {
  /** The guess by which it was read. */
  choice: string;
  severity: Severity;
  /** Another column of its file is behind the guess, so other files do not overrule it. */
  supported?: boolean;
}

/** One field's decimal separator or date order in one file. */
export interface ConventionEvidence {
  field: string;
  topic: ConventionTopic;
  /** The first. */
  proof?: Proof;
  /** The first of the highest severity. */
  ambiguous?: AmbiguousValue;
  /** Every choice by which values were read. */
  used: string[];
}

/** The first or last row that has a figure. */
export interface EdgeRow extends Example {
  /** `exact`: a cell says Total or the like. `loose`: a cell has such a word, or one such as All. */
  label?: 'exact' | 'loose';
  /** It lacks half or more of the cells that other rows always have, not counting numbers. */
  sparse: boolean;
  /** For each of the file's `figures`, as canonical text. */
  values: (string | null)[];
  /** For a last row whose file was not added up: each column's sum over a few rows before it, or 0 if one is negative. */
  earlierSums?: number[];
}

/** A column in which a row of totals would show. */
export interface FigureColumn {
  field: string;
  /** The mean size of its first values. */
  typical: number;
  /** Absent unless all of the file was added up. `terms` counts the values other than zero. */
  sum?: { total: string; terms: number; hasNegatives: boolean };
}

/** From a header on, each column's place in the rows. */
export interface ColumnOrder {
  position: number;
  places: number[];
}

/** What the rows of delimited text showed. Each example is the first of its kind. */
export interface RowEvidence {
  rowsInQuotes?: Example;
  escapedQuote?: Example;
  commentLine?: Example;
  secondTable?: Example;
  /** The first row, if it begins a second table provided that the row before it is empty. */
  opening?: Example;
  endsInEmptyRow?: boolean;

  /** The column order that was assumed at the start, if not the header's, and each change of it. */
  assumedPlaces?: number[];
  orders: ColumnOrder[];
  /** Some rows were read in the wrong order. */
  misordered?: boolean;

  first?: EdgeRow;
  last?: EdgeRow;
  figures: FigureColumn[];
  /** What is to be done about a row of totals and a second table. By default each is a doubt. */
  onTotal?: 'skip' | 'keep';
  onSecondTable?: 'skip' | 'keep';
  /** These corrections were in force, so they are not asked for again. */
  skippedTotals?: boolean;
  addedUp?: boolean;
}

/** Some consecutive part of a file. */
export interface FileEvidence {
  source: number;
  file: string;
  /** Files of one format and delimiter. They settle each other's conventions. */
  family: string;
  hasStart: boolean;
  hasEnd: boolean;
  /** Those that were well formed, and those that were not. */
  records: number;
  malformed: number;
  /** The queried fields that none of its records has. */
  lacks?: string[];
  conventions: ConventionEvidence[];
  rows?: RowEvidence;
}

/** One field's convention in the whole files of a family. */
export interface ColumnEvidence {
  source: number;
  family: string;
  field: string;
  topic: ConventionTopic;
  /** The first file to prove each choice. */
  proofs: (Proof & { file: string })[];
  /** From the files that prove nothing: the first value for each choice, severity and support. */
  unproven: (AmbiguousValue & { file: string })[];
  /** Of dates such as 26/03/14: a bit for each number met first and last. Bit 0 is for any number that is no day. */
  shortYears?: { first: number; last: number; example: FileExample };
}

/** How to read one file, against what its head suggests. */
export interface FileCorrection {
  source: number;
  file: string;
  /** What it was read again for, in case that is not possible. */
  cause: Doubt;
  escape?: boolean;
  conventions?: (Proof & { field: string; topic: ConventionTopic })[];
  orders?: ColumnOrder[];
  /** The positions of rows of totals, and of a second table. */
  skippedRows?: number[];
  end?: number;
  /** Its figures are to be added up, however large it is. */
  addUp?: boolean;
}

/** The convention for the files of a family that prove none themselves. */
export type ColumnCorrection = Pick<ColumnEvidence, 'source' | 'family' | 'field' | 'topic'> & {
  choice: string;
  cause: Doubt;
};

export interface Corrections {
  files: FileCorrection[];
  columns: ColumnCorrection[];
}

/** Merges in input order. A file is in `parts` until all of it is known, and is then reduced to the other members. */
export interface ScanEvidence {
  strict?: boolean;
  parts: FileEvidence[];
  records: number;
  malformed: number;
  columns: ColumnEvidence[];
  /** The first few of each. */
  doubts: Doubt[];
  unreadable: string[];
  lacking: { field: string; files: string[] }[];
  corrections: FileCorrection[];
}
