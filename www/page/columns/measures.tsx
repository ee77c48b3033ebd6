import type { JSX } from "preact";
import type { ColumnOverview } from "../../../build/page.js";
import type { Measure } from "../../../build/study.js";
import { asOptions, type Option, type Props, Select, Text } from "../controls.tsx";
import { isGraded } from "../questions/question.ts";
import { columnsUsed, unusedName } from "../study.ts";
import { FilterEditor } from "./filter.tsx";
import { ScaleEditor, scaleSummary } from "./scale-editor.tsx";

type Entry = [name: string, measure: Measure];

const kinds: { id: string; label: string; keys: Partial<Measure> }[] = [
  { id: "high", label: "Number: higher is riskier", keys: { riskier: "high" } },
  { id: "low", label: "Number: lower is riskier", keys: { riskier: "low" } },
  { id: "fraction", label: "PD as a fraction (0.05)", keys: { riskier: "high", unit: "fraction" } },
  { id: "percent", label: "PD in percent (5)", keys: { riskier: "high", unit: "percent" } },
  { id: "sp", label: "Rating: S&P", keys: { scale: "sp" } },
  { id: "moodys", label: "Rating: Moody's", keys: { scale: "moodys" } },
  { id: "fitch", label: "Rating: Fitch", keys: { scale: "fitch" } },
  { id: "dbrs", label: "Rating: DBRS", keys: { scale: "dbrs" } },
  { id: "own", label: "Rating: own scale", keys: {} },
];

const kindOf = ({ riskier, unit, scale }: Measure): string =>
  riskier === "low" ? "low" : (unit ?? riskier ?? scale ?? "own");

export function Measures({ workspace }: Props): JSX.Element {
  const { loaded, roles, scales } = workspace.state;
  const columns = loaded?.overview.columns ?? [];
  const entries: Entry[] = Object.entries(roles.measures);
  const set = (next: Entry[], rating = roles.data.rating): void => {
    const graded = next.filter(([, measure]) => isGraded(measure)).map(([name]) => name);
    const data = { ...roles.data, rating: graded.find((name) => name === rating) ?? graded[0] };
    void workspace.setRoles({ data, measures: Object.fromEntries(next) });
  };
  const add = (added: ColumnOverview[]): void => {
    const next = [...entries];
    for (const { name, measure } of added) next.push([unusedName(name, next), measure]);
    set(next);
  };
  const used = columnsUsed(roles);
  const otherNumbers = columns.filter(({ name, type }) => type === "number" && !used.includes(name));

  const row = ([name, measure]: Entry, index: number): JSX.Element => {
    const column = columns.find((other) => other.name === measure.column);
    const change = (changed: Measure): void => set(entries.with(index, [name, changed]));
    const rename = (text: string): void => {
      const renamed = unusedName(text.trim() || name, entries.toSpliced(index, 1));
      set(entries.with(index, [renamed, measure]), roles.data.rating === name ? renamed : roles.data.rating);
    };
    const setKind = (id: string): void =>
      change({
        column: measure.column,
        where: measure.where,
        ...kinds.find((kind) => kind.id === id)?.keys,
        ...(id === "own" && { grades: column?.grades ?? [] }),
      });
    const setColumn = (chosen: string): void => {
      const guessed = columns.find((other) => other.name === chosen)?.measure ?? measure;
      set(entries.with(index, [name === measure.column ? unusedName(chosen, entries) : name, guessed]));
    };
    const remove = (
      <button type="button" class="link" aria-label={`Remove ${name}`} onClick={() => set(entries.toSpliced(index, 1))}>
        Remove
      </button>
    );
    if (measure.model) {
      return (
        <fieldset key={index} class="measure" aria-label={`Measure ${name}`}>
          <div class="fields">
            <Text label="Name" isDeferred value={name} onChange={rename} />
            {remove}
          </div>
          <p class="muted">The cross-fitted PD of a logit on {measure.model.ratios.join("; ")}</p>
        </fieldset>
      );
    }
    const filters = Object.entries(measure.where ?? {}).map(([by, values]) => `${by} is ${values.join(" or ")}`);
    const facts = [...filters, ...(measure.riskier ? [] : [scaleSummary(scales[name], column, measure)])];
    return (
      <fieldset key={index} class="measure" aria-label={`Measure ${name}`}>
        <div class="fields">
          <Text label="Name" isDeferred value={name} onChange={rename} />
          <Select
            label="Column"
            value={measure.column ?? ""}
            options={asOptions(columns.map((other) => other.name))}
            onChange={setColumn}
          />
          <Select
            label="Kind"
            value={kindOf(measure)}
            options={kinds.map(({ id, label }): Option => [id, label])}
            onChange={setKind}
          />
          {remove}
        </div>
        <details>
          <summary>{facts.join(" · ") || `Such as ${column?.preview.filter(Boolean).slice(0, 3).join(", ")}`}</summary>
          {!measure.riskier && column && (
            <ScaleEditor measure={measure} column={column} check={scales[name]} onChange={change} />
          )}
          <FilterEditor
            label="Take it only from rows by"
            filter={measure.where ?? {}}
            columns={columns}
            onChange={(where) => change({ ...measure, where })}
          />
        </details>
      </fieldset>
    );
  };

  return (
    <section class="panel">
      <h2>Ratings and scores to test</h2>
      <p class="muted">
        Check which end of each is riskier. That is guessed from its name, never fitted to the outcome.
      </p>
      {entries.map(row)}
      <div class="fields">
        <Select
          label="Add a rating or score"
          value=""
          options={[["", "Choose a column…"], ...asOptions(columns.map(({ name }) => name))]}
          onChange={(chosen) => add(columns.filter(({ name }) => name === chosen))}
        />
        {otherNumbers.length > 1 && (
          <button type="button" onClick={() => add(otherNumbers)}>
            Add all {otherNumbers.length} other number columns
          </button>
        )}
      </div>
    </section>
  );
}
