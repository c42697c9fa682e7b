// Every attempt as a bar on one canvas, which stays quick where 10,000 elements would not.
import type { VNode } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import type { Attempt } from '../../driver/types.js';
import { formatDuration } from '../../format/units.js';
import { millisecondsOf, partitionName, toneOf } from './attempts.js';
import { axis, Plot, type PlotOptions } from './plot.js';
import { color } from './theme.js';

const LANE_PIXELS = 24;
const MAX_LANES_PIXELS = 240;
const AXIS_PIXELS = 30;
const SIDE_PIXELS = 24;
const BAR_SHARE = 0.76;
/** However short the attempt or thin its lane, anything but a plain commit stays visible. */
const NOTABLE_WIDTH_PIXELS = 4;
const NOTABLE_HEIGHT_PIXELS = 1.5;
const PLAIN_WIDTH_PIXELS = 2;
const PLAIN_OPACITY = 0.5;
const FILTERED_OPACITY = 0.1;
/** Round numbers of milliseconds, seconds, minutes, hours and days. */
const TICK_MILLISECONDS = [1, 2, 5, 10, 20, 50, 100, 200, 500].concat(
  [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800].map((seconds) => seconds * 1000),
  [1, 2, 6, 12, 24, 168, 720].map((hours) => hours * 3_600_000),
);

interface Bar {
  attempt: Attempt;
  lane: number;
  /** Milliseconds since the job started. */
  start: number;
  end: number;
}

interface Scene {
  bars: Bar[];
  lanes: number;
  start: number;
  end: number;
}

interface Props {
  attempts: Attempt[];
  /** The attempts that the table's filter keeps. The others fade. */
  kept: Attempt[];
  startedAt: number;
  now: number;
  onPick(attempt: Attempt): void;
}

export function Timeline({ attempts, kept, startedAt, now, onPick }: Props): VNode {
  const scene = useMemo(() => layOut(attempts, startedAt, now), [attempts, now]);
  const keptSet = useMemo(() => new Set(kept), [kept]);
  const [zoom, setZoom] = useState<[number, number]>();
  const [hovered, setHovered] = useState<Bar>();
  // The chart outlives this render, so its hooks look here.
  const latest = useRef({ scene, keptSet, onPick });
  latest.current = { scene, keptSet, onPick };
  const data = useMemo((): uPlot.AlignedData => [zoom ?? [scene.start, scene.end], [0, 1]], [scene, keptSet, zoom]);

  const options = (): PlotOptions => ({
    legend: { show: false },
    padding: [0, SIDE_PIXELS, 0, SIDE_PIXELS],
    cursor: { y: false, points: { show: false }, drag: { setScale: false, dist: NOTABLE_WIDTH_PIXELS } },
    scales: { x: { time: false } },
    axes: [axis({ size: AXIS_PIXELS, space: 100, incrs: TICK_MILLISECONDS, values: tickLabels }), { show: false }],
    series: [{}, { paths: () => null, points: { show: false } }],
    hooks: {
      draw: [(plot) => draw(plot, latest.current.scene, latest.current.keptSet)],
      setCursor: [(plot) => setHovered(barAtCursor(plot, latest.current.scene))],
      setSelect: [(plot) => plot.select.width > 0 && setZoom(takeSelection(plot))],
      ready: [
        (plot) =>
          plot.over.addEventListener('click', () => {
            const bar = barAtCursor(plot, latest.current.scene);
            if (bar) latest.current.onPick(bar.attempt);
          }),
      ],
    },
  });
  return (
    <div class="timeline">
      <Plot
        label="Timeline of attempts"
        height={Math.min(scene.lanes * LANE_PIXELS, MAX_LANES_PIXELS) + AXIS_PIXELS}
        data={data}
        options={options}
      />
      <p class="muted">
        {hovered ? describe(hovered) : 'One bar for each attempt. Click a bar to list its partition, or drag to zoom.'}
        {zoom && <button onClick={() => setZoom(undefined)}>Show all</button>}
      </p>
    </div>
  );
}

/** Each attempt takes the first lane that is free, so there are as many lanes as attempts ever ran at once. */
function layOut(attempts: Attempt[], startedAt: number, now: number): Scene {
  const laneEnds: number[] = [];
  const bars = attempts.map((attempt) => {
    const start = attempt.startedAt - startedAt;
    const end = start + millisecondsOf(attempt, now);
    const free = laneEnds.findIndex((laneEnd) => laneEnd <= start);
    const lane = free < 0 ? laneEnds.length : free;
    laneEnds[lane] = end;
    return { attempt, lane, start, end };
  });
  // A long watch keeps only its latest attempts.
  const start = bars[0]?.attempt.serial ? bars[0].start : 0;
  // Later bars are drawn over earlier ones.
  bars.sort((first, second) => Number(isNotable(first)) - Number(isNotable(second)));
  return { bars, lanes: Math.max(1, laneEnds.length), start, end: Math.max(start + 1, ...laneEnds) };
}

function isNotable({ attempt }: Bar): boolean {
  return attempt.straggler === true || !['green', 'blue'].includes(toneOf(attempt));
}

/** In canvas pixels, from the corner of the plotting area. */
function boxOf(plot: uPlot, bar: Bar, lanes: number): [left: number, top: number, width: number, height: number] {
  const least = isNotable(bar) ? uPlot.pxRatio : 0;
  const laneHeight = plot.bbox.height / lanes;
  const left = plot.valToPos(bar.start, 'x') * uPlot.pxRatio;
  const width = plot.valToPos(bar.end, 'x') * uPlot.pxRatio - left;
  const height = Math.max(least * NOTABLE_HEIGHT_PIXELS, laneHeight * BAR_SHARE);
  return [
    left,
    (bar.lane + 0.5) * laneHeight - height / 2,
    Math.max(least * NOTABLE_WIDTH_PIXELS, PLAIN_WIDTH_PIXELS * uPlot.pxRatio, width - uPlot.pxRatio),
    height,
  ];
}

function draw(plot: uPlot, { bars, lanes }: Scene, kept: Set<Attempt>): void {
  const { ctx: context, bbox } = plot;
  const fills = new Map<string, string>();
  context.save();
  context.translate(bbox.left, bbox.top);
  context.beginPath();
  context.rect(0, 0, bbox.width, bbox.height);
  context.clip();
  context.strokeStyle = color('amber');
  context.lineWidth = (lanes * LANE_PIXELS > 2 * MAX_LANES_PIXELS ? 1 : 2) * uPlot.pxRatio;
  const surface = color('surface');
  const faded = bars.filter(({ attempt }) => !kept.has(attempt));
  for (const bar of [...faded, ...bars.filter(({ attempt }) => kept.has(attempt))]) {
    const tone = toneOf(bar.attempt);
    if (!fills.has(tone)) fills.set(tone, color(tone));
    const box = boxOf(plot, bar, lanes);
    // Cleared first, or pale bars would darken where they overlap.
    context.globalAlpha = 1;
    context.fillStyle = surface;
    context.fillRect(...box);
    context.globalAlpha = !kept.has(bar.attempt) ? FILTERED_OPACITY : isNotable(bar) ? 1 : PLAIN_OPACITY;
    context.fillStyle = fills.get(tone)!;
    context.fillRect(...box);
    if (bar.attempt.straggler) context.strokeRect(...box);
  }
  context.restore();
}

function barAtCursor(plot: uPlot, { bars, lanes }: Scene): Bar | undefined {
  const x = (plot.cursor.left ?? -1) * uPlot.pxRatio;
  const y = (plot.cursor.top ?? -1) * uPlot.pxRatio;
  if (x < 0) return undefined;
  return bars.findLast((bar) => {
    const [left, top, width, height] = boxOf(plot, bar, lanes);
    return x >= left && x <= left + width && y >= top && y <= top + height;
  });
}

/** The span that was dragged over. The selection itself is cleared. */
function takeSelection(plot: uPlot): [number, number] {
  const { left, width } = plot.select;
  plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
  return [plot.posToVal(left, 'x'), plot.posToVal(left + width, 'x')];
}

/** Zoomed in, neighbouring ticks would round to one label. */
function tickLabels(_: uPlot, ticks: number[]): string[] {
  const labels = ticks.map((tick) => (tick === 0 ? '0' : formatDuration(tick).replace('.0 ', ' ')));
  const round = ticks.every((tick) => tick < 1000 || tick % (tick < 10_000 ? 100 : 1000) === 0);
  return round && new Set(labels).size === labels.length ? labels : ticks.map((tick) => `${tick / 1000} s`);
}

function describe({ attempt, start, end }: Bar): string {
  const status = attempt.status + (attempt.straggler ? ', a straggler' : '');
  return `Partition ${partitionName(attempt)}, attempt ${attempt.attempt}: ${status}, ${formatDuration(end - start)}`;
}
