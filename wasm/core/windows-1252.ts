// This file is both AssemblyScript and TypeScript.

/** The characters of bytes 0x80 to 0x9F. Every other byte is its own code point, as are the five unassigned ones. */
export const WINDOWS_1252_HIGH = '€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ';
