import type { VNode } from 'preact';
import type { Point } from '../history';

/** The line through the points, in a box of 100 by 100. A steady value runs through the middle. */
export function lineOf(points: readonly Point[]): string {
  const share = (values: number[]): number[] => {
    const [least, most] = [Math.min(...values), Math.max(...values)];
    // Halved first, so that the span of two huge values stays finite.
    return values.map((value) =>
      most > least ? 100 * ((value / 2 - least / 2) / (most / 2 - least / 2)) : 50,
    );
  };
  const across = share(points.map(({ at }) => at));
  const up = share(points.map(({ value }) => value));
  return across.map((x, index) => `${x.toFixed(1)},${(100 - (up[index] ?? 0)).toFixed(1)}`).join(' ');
}

interface Props {
  readonly points: readonly Point[];
  readonly label: string;
}

/** Fills its parent. */
export function Chart({ points, label }: Props): VNode | null {
  if (points.length < 2) return null;
  const line = lineOf(points);
  return (
    <svg class="edge-chart" viewBox="0 -8 100 116" preserveAspectRatio="none" role="img" aria-label={label}>
      <title>{label}</title>
      <polygon points={`0,108 ${line} 100,108`} />
      <polyline points={line} />
    </svg>
  );
}
