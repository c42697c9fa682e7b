// The kernel's exports. An instance serves one plan: the host describes it once, and then runs its pipelines.
export { allocate, hostScratch, limitMemory, release } from './core/memory';
export {
  addComputedField,
  addField,
  fieldSeen,
  fieldValues,
  forgetSeen,
  placeField,
  setFieldNulls,
} from './core/field';
export { batchRows, beginBatch, childBatch, recordStart } from './core/batch';
export { takeCount } from './core/diagnostics';
export { nullText } from './core/span';
export { outputEnd, outputStart } from './delta/stream';
export { setSeed } from './hash/hash';
export { foldedStart, foldForCrc } from './compression/inflate/crc-fold';
export { beginInflate, inflate, inflateInput, inflateOutput } from './compression/inflate/inflate';

export { beginFile, finishFile, offerInput, scan, scanned } from './scan/scanner';
export { setDelimited, setRowRules, skipRows } from './scan/delimited';
export { setColumnOrder } from './scan/cells';
export { endsInEmptyRow, setRowChecks } from './scan/row-checks';
export {
  addColumnSum,
  columnHasNegatives,
  columnTerms,
  columnTotal,
  observeLastRow,
  resetColumnSums,
} from './scan/column-sums';
export { beginSurvey, fieldSeparator, settleField, shortYearParts } from './cast/survey';
export { addColumn, addLayer, useLayers } from './scan/layer';
export { addToken, addTokenList } from './scan/token-list';
export { addKey, addKeyNode, addKeySet } from './scan/keys';
export { newConstant, useConstant, useScanner } from './scan/constant-field';
export * from './scan/parquet/index';
export { setPattern } from './scan/pattern';
export { inspectedValue, inspectForms, inspectNumber, inspectTime } from './cast/inspect';

export { addExpression, constantText, finishExpression, setArgument, setData } from './expr/expression';
export {
  addAggregate,
  addGrouping,
  clearGroups,
  finishGrouping,
  groupCount,
  onlyGroup,
  setNumberKey,
} from './group/grouping';
export { clearDistinct, distinctCount, makeDistinct } from './group/distinct';
export { encodeDistinct, encodeGroups, mergeDistinct, mergeGroups } from './group/segments';
export { addRowSet, beginRows, encodeMoreRows, rewindRows, rowCount, sortRows, takeOfferedRows } from './group/rows';
export { addPipeline, heldBytes, resume, runBatch, setBudget } from './pipeline/pipeline';
export { addFilter, addMatchCounter } from './pipeline/filter';
export { addLookup } from './pipeline/lookup';
export { indexRows } from './pipeline/row-index';
export { addUnnest } from './pipeline/unnest';
export { runEncodedRows, runGroups, runScanner } from './pipeline/sources';
export { addToFedRow, encodeGroupsByKey, groupFed, settleFed } from './pipeline/feed';
export { hyperLogLogItem } from './aggregate/hyperloglog';
export { bucketOfDouble } from './aggregate/quantiles';

// Functions. A plan names each as it is exported here.
export { column, nullIfMissing, slot, textLiteral } from './expr/inputs';
export { cast } from './expr/casts';
export { compare, inTuple } from './expr/comparison';
export { and, choose, coalesce, isNull, not, or } from './expr/logic';
export { add, divide, multiply, remainder, subtract } from './expr/arithmetic';
export { contains, lower, startsWith, upper } from './expr/text';
export { truncateTime } from './expr/truncate-time';
export { tuple, tuplePart } from './expr/tuple';
export { sortKey } from './expr/sort-key';
export { hostCall } from './expr/host-call';
export { aggregateResult, groupKey, groupSize, setAggregate } from './group/results';
export * from './expr/library';

// Aggregates. A plan names each without the last word.
export { countAggregate } from './aggregate/count';
export { numbersAggregate } from './aggregate/numbers';
export { doubleSumAggregate } from './aggregate/double-sum';
export { doubleExtremeAggregate } from './aggregate/double-extreme';
export { firstByKeyAggregate } from './aggregate/first-by-key';
export { hyperLogLogAggregate } from './aggregate/hyperloglog';
export { multisetAggregate } from './aggregate/multiset';
export { quantilesAggregate } from './aggregate/quantiles';
