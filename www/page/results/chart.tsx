import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Figure, Mark } from "../../../build/page.js";
import { downloadPng, downloadSvg } from "../download.ts";

/** How near, in pixels, the pointer must be to a value. */
const reach = 60;

export function Charts({ figures }: { figures: readonly Figure[] }): JSX.Element {
  return (
    <div class="charts">
      {figures.map((figure, index) => (
        <Chart key={index} figure={figure} />
      ))}
    </div>
  );
}

function Chart({ figure }: { figure: Figure }): JSX.Element {
  const { title, caption, marks, width, height } = figure;
  const [active, setActive] = useState<number>();
  const mark = marks[active ?? -1];

  const point = ({ currentTarget, clientX, clientY }: PointerEvent): void => {
    const box = (currentTarget as Element).getBoundingClientRect();
    const distance = ({ x, y }: Mark): number =>
      Math.hypot(box.left + x * box.width - clientX, box.top + y * box.height - clientY);
    const distances = marks.map(distance);
    const least = distances.reduce((one, other) => Math.min(one, other), reach);
    setActive(least < reach ? distances.indexOf(least) : undefined);
  };
  const step = (event: KeyboardEvent): void => {
    const moves: Record<string, number> = {
      ArrowRight: 1,
      ArrowLeft: -1,
      PageDown: 20,
      PageUp: -20,
      End: marks.length,
      Home: -marks.length,
    };
    const move = moves[event.key];
    if (event.key === "Escape") setActive(undefined);
    if (move === undefined) return;
    event.preventDefault();
    setActive(Math.max(0, Math.min(marks.length - 1, (active ?? -1) + move)));
  };

  return (
    <figure class="chart" style={{ width: `${width}px` }}>
      <div class="item-head">
        <strong>{title}</strong>
        <span class="exports">
          <button
            type="button"
            class="link"
            aria-label={`Download ${title} as SVG`}
            onClick={() => downloadSvg(figure)}
          >
            SVG
          </button>
          <button
            type="button"
            class="link"
            aria-label={`Download ${title} as PNG`}
            onClick={() => downloadPng(figure)}
          >
            PNG
          </button>
        </span>
      </div>
      <div class="plot" style={{ aspectRatio: `${width} / ${height}` }}>
        <div
          role="img"
          aria-label={`${title}. The left and right arrow keys read its values.`}
          // biome-ignore lint/a11y/noNoninteractiveTabindex: the arrow keys step through the values
          tabIndex={0}
          onPointerMove={point}
          onPointerLeave={() => setActive(undefined)}
          onFocus={() => setActive(active ?? 0)}
          onBlur={() => setActive(undefined)}
          onKeyDown={step}
          // The engine draws this, and escapes all text in it.
          dangerouslySetInnerHTML={{ __html: figure.svg }}
        />
        {mark && <span class="marker" style={{ left: `${100 * mark.x}%`, top: `${100 * mark.y}%` }} />}
        <div aria-live="polite">
          {mark && (
            <span
              class="tip"
              style={{
                left: `${100 * mark.x}%`,
                top: `${100 * mark.y}%`,
                translate: `${-100 * mark.x}% calc(-100% - 10px)`,
              }}
            >
              {mark.text}
            </span>
          )}
        </div>
      </div>
      {caption && <figcaption class="caption">{caption}</figcaption>}
    </figure>
  );
}
