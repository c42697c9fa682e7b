// What the kernel asks of JavaScript. None of it is called for an ordinary record.
import { Fault, Problem } from './abi';
import { Observation } from './evidence-abi';

/** Throws. */
export declare function fail(fault: Fault): void;

/** `field` is -1 for a whole record. Throws if the problem ends the task. */
export declare function report(
  problem: Problem,
  field: i32,
  record: usize,
  start: usize,
  end: usize,
  detail: i32,
): void;

/** Evidence for or against the way the file is read. `Observation` says what the detail and the answer mean. */
export declare function observe(
  kind: Observation,
  field: i32,
  record: usize,
  start: usize,
  end: usize,
  detail: i32,
): bool;

/** Applies a host function to some bytes, usually a tuple. Leaves text in scratch memory, and returns the address of its span. */
export declare function callFunction(id: i32, start: usize, end: usize): usize;

/** The double nearest to the quotient of a tuple of two decimals. */
export declare function exactQuotient(start: usize, end: usize): f64;

/** The shortest text that reads back as the double. Returned as `callFunction` returns it. */
export declare function doubleText(value: f64): usize;

/** A `#` line in a log that has directives. The host may lay the log out anew. */
export declare function directive(start: usize, end: usize): void;
