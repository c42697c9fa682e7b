// This file is both AssemblyScript and TypeScript.

export enum InflateStatus {
  /** It has reached the limit of its input or its output. */
  Paused,
  Ended,
  Damaged,
}
