// The kernel functions that only SQL calls. src/query/functions/ binds each by the name that it has here.
export {
  arrayJoin,
  arrayPosition,
  compactJson,
  jsonSize,
  jsonStep,
  jsonString,
  jsonValue,
  objectEntries,
  splitText,
} from './json';
export { anyElement, mapElements } from './lambda';
export { like } from './like';
export { bitwise, mathFunction } from './math';
export { addressKey, inNetwork } from './network';
export {
  regexpCount,
  regexpExtract,
  regexpExtractAll,
  regexpLike,
  regexpPosition,
  regexpReplace,
  regexpSplit,
} from './regexp';
export { roundNumber } from './round';
export {
  byteLength,
  characterLength,
  endsWith,
  firstCodePoint,
  splitPart,
  substring,
  textPosition,
  trimText,
} from './substring';
export { concat, concatWithSeparator, padText, replaceText, reverseText } from './text-editing';
export { addToTime, timeBucket, timeDifference } from './time-arithmetic';
export { formatTimeAs } from './time-format';
export { parseTimeAs } from './time-parse';
export { epochToTime, timePart, timeToEpoch } from './time-parts';
export { fromLocalTime, toLocalTime } from './time-zone';
export { urlDecode, urlEncode, urlParameter, urlPart } from './url';
