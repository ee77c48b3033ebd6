import type { Shown } from "../../build/page.js";
import type { Measure, ReadSettings } from "../../build/study.js";
import { EngineClient } from "../engine/client.ts";
import { Cancelled } from "../engine/errors.ts";
import type { Platform } from "../engine/protocol.ts";
import { setIn } from "./path.ts";
import { freshCards, questionOf } from "./questions/index.ts";
import { isGraded, type Settings } from "./questions/question.ts";
import type { Card, Roles, Source, State, Step } from "./state.ts";
import { columnsUsed, isStale, lackOf, leads, studyText, unusedName } from "./study.ts";

/** The page's state, and everything that the user can do to it. Nothing here is ever stored. */
export class Workspace {
  state: State = {
    step: "data",
    roles: { data: {}, measures: {} },
    scales: {},
    cards: freshCards(),
    open: "summary",
    seed: 1,
  };
  onChange: () => void = () => {};
  /** The room for charts, in pixels. */
  chartWidth: () => number = () => 900;
  readonly #platform: Platform;
  #engine: EngineClient;
  #busy = new Set<{ engine: EngineClient }>();

  /** The user has changed or confirmed the roles, so they are kept for the next file that they fit. */
  #areRolesOwn = false;

  constructor(platform: Platform) {
    this.#platform = platform;
    this.#engine = new EngineClient(platform);
  }

  #set(change: Partial<State>): void {
    this.state = { ...this.state, ...change };
    this.onChange();
  }

  #setCard(id: string, change: Partial<Card>): void {
    this.#set({ cards: this.state.cards.map((card) => (card.id === id ? { ...card, ...change } : card)) });
  }

  /** Shows progress while `task` runs. Says whether it succeeded; `onFailure` hears of all but a cancel. */
  async #work(engine: EngineClient, task: () => Promise<void>, onFailure: (failure: Error) => void): Promise<boolean> {
    const ticket = { engine };
    this.#busy.add(ticket);
    this.#set({ work: this.state.work ?? { stage: "Starting", share: 0, since: Date.now() }, failure: undefined });
    engine.onProgress = (progress) => {
      const { work } = this.state;
      if (work) this.#set({ work: { ...progress, since: work.stage === progress.stage ? work.since : Date.now() } });
    };
    try {
      await task();
      return true;
    } catch (error) {
      if (!(error instanceof Cancelled)) onFailure(error as Error);
      return false;
    } finally {
      this.#busy.delete(ticket);
      // A step that follows at once keeps the page busy, without a flicker between the two.
      setTimeout(() => this.#busy.size === 0 && this.#set({ work: undefined }));
    }
  }

  cancel(): void {
    for (const { engine } of this.#busy) engine.stop();
  }

  goTo(step: Step): void {
    if (step === "results" && this.state.checked?.study !== studyText(this.state, [])) void this.confirm();
    else this.#set({ step, failure: undefined, rejected: undefined });
  }

  /** Reads a file. Until that has succeeded, the earlier file and its settings stay. */
  async load(source: Source): Promise<boolean> {
    this.cancel();
    const engine = new EngineClient(this.#platform, { name: source.file.name, content: source.file });
    const read = async (): Promise<void> => {
      const overview = await engine.call("overview", JSON.stringify(source.read));
      const { loaded, roles, cards } = this.state;
      const names = overview.columns.map(({ name }) => name);
      const wasSet = loaded && loaded.isSample === source.isSample && this.#areRolesOwn;
      const stillFits =
        wasSet && columnsUsed(roles).length > 0 && columnsUsed(roles).every((name) => names.includes(name));
      this.#engine.stop();
      this.#engine = engine;
      this.#set({
        step: "data",
        loaded: { ...source, overview },
        rejected: undefined,
        checked: undefined,
        open: "summary",
        cards: stillFits ? cards.map(({ id, kind, settings }) => ({ id, kind, settings })) : freshCards(),
      });
      await this.setRoles(stillFits ? roles : { data: overview.data, measures: overview.measures });
      this.#areRolesOwn = stillFits === true;
    };
    const succeeded = await this.#work(engine, read, (failure) =>
      this.#set({ step: "data", rejected: source, failure }),
    );
    if (this.#engine !== engine) engine.stop();
    return succeeded;
  }

  async sampleFile(): Promise<File> {
    const bytes = await this.#engine.call("sample");
    return new File([bytes], "simulated-sample.csv", { type: "text/csv" });
  }

  async trySample(): Promise<void> {
    this.cancel();
    const start = async (): Promise<void> => {
      const file = await this.sampleFile();
      // Loading cancels what is under way, which this must outlast.
      this.#busy.clear();
      if (await this.load({ file, isSample: true, read: {} })) await this.confirm();
    };
    await this.#work(this.#engine, start, (failure) => this.#set({ failure }));
  }

  setReadSettings(read: ReadSettings): void {
    const source = this.state.rejected ?? this.state.loaded;
    if (source) void this.load({ file: source.file, isSample: source.isSample, read });
  }

  async setRoles(roles: Roles): Promise<void> {
    this.#areRolesOwn = true;
    this.#set({ roles, failure: undefined });
    const graded = Object.entries(roles.measures).filter(([, measure]) => isGraded(measure));
    const checks = graded.map(async ([name, measure]) => {
      const labels = this.state.loaded?.overview.columns.find((column) => column.name === measure.column)?.labels ?? [];
      const check = this.#engine.call(
        "checkScale",
        name,
        JSON.stringify(measure),
        labels.map(({ label }) => label),
      );
      return [
        name,
        await check.catch((error: Error) =>
          error instanceof Cancelled ? (this.state.scales[name] ?? "") : error.message,
        ),
      ];
    });
    const scales = Object.fromEntries(await Promise.all(checks));
    if (this.state.roles === roles) this.#set({ scales });
  }

  /** Adds a measure, and shows how it ranks beside the others. */
  async addMeasure(wanted: string, measure: Measure): Promise<void> {
    const { roles, cards } = this.state;
    const name = unusedName(wanted, Object.entries(roles.measures));
    await this.setRoles({ ...roles, measures: { ...roles.measures, [name]: measure } });
    const settings = {
      ...cards.find(({ id }) => id === "power")?.settings,
      measures: [...Object.keys(roles.measures).slice(0, 2), name],
    };
    this.#setCard("power", { settings, answer: undefined });
    this.#set({ open: "power" });
    await this.confirm();
  }

  setSeed(seed: number): void {
    this.#set({ seed });
  }

  /** Settles an ambiguity that the engine asked about, and tries again. */
  async answer(setting: string[], value: string): Promise<void> {
    const { loaded, roles, rejected } = this.state;
    const [section, ...rest] = setting;
    if (rejected) return this.setReadSettings(setIn(rejected.read, rest, value));
    if (section === "read" && loaded) this.#set({ loaded: setIn(loaded, setting, value) });
    else await this.setRoles(setIn(roles, setting, value));
    await this.confirm();
  }

  #show(study: string): Promise<Shown> {
    return this.#engine.call("show", study, this.chartWidth());
  }

  /** Checks the data under the chosen roles, and moves on to the results. */
  async confirm(): Promise<void> {
    this.#areRolesOwn = true;
    const study = studyText(this.state, []);
    const check = async (): Promise<void> =>
      this.#set({ checked: { study, shown: await this.#show(study) }, step: "results" });
    if (await this.#work(this.#engine, check, (failure) => this.#set({ step: "columns", failure })))
      await this.open(this.state.open);
  }

  /** Opens a question, and answers it unless that is slow or has been done. */
  async open(id: string): Promise<void> {
    this.#set({ open: id });
    const isWanted = (card: Card): boolean => (id === "summary" ? leads(this.state, card) : card.id === id);
    const isDue = (card: Card): boolean => !card.answer || (id === "summary" && isStale(this.state, card));
    await this.run(this.state.cards.filter((card) => isWanted(card) && isDue(card) && !questionOf(card.kind).isSlow));
  }

  setSettings(id: string, settings: Settings): void {
    this.#setCard(id, { settings });
  }

  async run(cards: readonly Pick<Card, "id">[]): Promise<void> {
    for (const { id } of cards) {
      const card = this.state.cards.find((other) => other.id === id);
      if (!card || lackOf(this.state, card)) continue;
      const study = studyText(this.state, [card]);
      let wasRefused = false;
      this.#engine.onPreview = (preview) => this.#setCard(id, { preview });
      const answer = async (): Promise<void> =>
        this.#setCard(id, { answer: { study, shown: await this.#show(study) }, failure: undefined });
      const succeeded = await this.#work(this.#engine, answer, (failure) => {
        wasRefused = true;
        this.#setCard(id, { failure });
      });
      this.#setCard(id, { preview: undefined });
      if (!succeeded && !wasRefused) return;
    }
  }
}
