import type { JSX } from "preact";
import type { ColumnOverview } from "../../../build/page.js";
import type { Data, History } from "../../../build/study.js";
import { asOptions, Checks, type Option, Problem, type Props, Select } from "../controls.tsx";
import { isGraded } from "../questions/question.ts";
import { FilterEditor, labelOptions } from "./filter.tsx";
import { Measures } from "./measures.tsx";

const layouts: { history: History | undefined; title: string; text: string }[] = [
  { history: undefined, title: "Flat table", text: "A loan or firm, with its outcome in a column." },
  { history: "snapshots", title: "Snapshots", text: "An obligor at each month, quarter or year end." },
  { history: "actions", title: "Rating actions", text: "A change of rating, which holds until the next." },
];
const periods: Option[] = [
  ["", "Detect"],
  ["month", "Month"],
  ["quarter", "Quarter"],
  ["half_year", "Half-year"],
  ["year", "Year"],
];

export function ColumnsStep({ workspace }: Props): JSX.Element {
  const { loaded, roles, failure } = workspace.state;
  const { data, measures } = roles;
  const columns = loaded?.overview.columns ?? [];
  const set = (change: Partial<Data>): void => void workspace.setRoles({ ...roles, data: { ...data, ...change } });
  const isPanel = data.history != null;
  const names = asOptions(columns.map(({ name }) => name));
  const role = (key: "id" | "date" | "group" | "count", label: string, hint: string): JSX.Element => (
    <Select
      label={label}
      hint={hint}
      value={data[key] ?? ""}
      options={[["", "None"], ...names]}
      onChange={(name) => set({ [key]: name || undefined })}
    />
  );
  const graded = Object.keys(measures).filter((name) => isGraded(measures[name]));
  const setLayout = (history: History | undefined): void =>
    set({
      history,
      period: undefined,
      ...(history ? { outcome: undefined, count: undefined } : { outcome: loaded?.overview.data.outcome }),
    });

  return (
    <div class="sheet">
      <section class="panel">
        <h2>What is a row?</h2>
        <p class="muted">These roles are guessed from the file. Check them, and change what is wrong.</p>
        <fieldset class="choices" aria-label="What a row is">
          {layouts.map(({ history, title, text }) => (
            <label key={title}>
              <input
                type="radio"
                name="layout"
                checked={(data.history ?? undefined) === history}
                onChange={() => setLayout(history)}
              />
              <span>
                <strong>{title}</strong>
                <small>{text}</small>
              </span>
            </label>
          ))}
        </fieldset>
        {!isPanel && <OutcomeRole data={data} columns={columns} onChange={set} />}
        <div class="fields">
          {role("id", "Obligor id", isPanel ? "Required." : "Optional. Clusters the errors.")}
          {role("date", "Date", isPanel ? "Required." : "Optional. Splits by month.")}
          {(isPanel || graded.length > 1) && (
            <Select
              label="Main rating"
              hint={isPanel ? "Its changes are the events." : "Ranges of grades refer to it."}
              value={data.rating ?? ""}
              options={[["", "None"], ...asOptions(graded)]}
              onChange={(rating) => set({ rating: rating || undefined })}
            />
          )}
          {data.history === "snapshots" && (
            <Select
              label="Snapshots every"
              value={data.period ?? ""}
              options={periods}
              onChange={(period) => set({ period: (period || undefined) as Data["period"] })}
            />
          )}
          {role("group", "Group", "Optional. A sector or a region.")}
          {!isPanel && role("count", "Count", "Optional. Obligors in a row.")}
        </div>
        <FilterEditor
          label="Keep only rows by"
          filter={data.where ?? {}}
          columns={columns}
          onChange={(where) => set({ where })}
        />
      </section>
      <Measures workspace={workspace} />
      <Problem workspace={workspace} failure={failure} />
      <div class="actions end">
        <button type="button" class="primary" onClick={() => workspace.confirm()}>
          Confirm and see results
        </button>
      </div>
    </div>
  );
}

function OutcomeRole({
  data,
  columns,
  onChange,
}: {
  data: Data;
  columns: ColumnOverview[];
  onChange(change: Partial<Data>): void;
}): JSX.Element {
  const { outcome } = data;
  const find = (name: string | undefined): ColumnOverview | undefined => columns.find((column) => column.name === name);
  const choose = (column: string): void =>
    onChange({ outcome: column ? { column, events: find(column)?.events ?? [] } : undefined });
  return (
    <div class="fields">
      <Select
        label="Outcome"
        hint="What happened to each row."
        value={outcome?.column ?? ""}
        options={[["", "None"], ...asOptions(columns.map(({ name }) => name))]}
        onChange={choose}
      />
      {outcome && (
        <Checks
          label="Labels that mean a default"
          values={outcome.events}
          options={labelOptions(find(outcome.column))}
          onChange={(events) => onChange({ outcome: { ...outcome, events } })}
        />
      )}
    </div>
  );
}
