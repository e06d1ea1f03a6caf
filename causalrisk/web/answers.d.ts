// What the server sends the page, as views.py and routes.py build it. Only the type checker reads this file.

type Faults = { faults: string[] };
/** What was asked for, or else the faults. */
type Answer<T> = (T & { faults?: undefined; warnings?: string[] }) | (Faults & { warnings?: undefined });

type Table = { title: string; columns: string[][]; rows: string[][] };
type Result = { sections: (string | Table)[]; figure: string | null };
type Shift = [name: string, before: number, after: number, beforeWords: string, afterWords: string];

type Curve = [amounts: number[], chances: number[]];
type Loss = { rows: string[][]; base: Curve; now: Curve; var: number; tail: number; note: string };
type Bar = [now: number, base: number, words: string];
type Network = {
  bars: [name: string, mark: string | null, states: Bar[], chosen: boolean[]][];
  means: [name: string, words: string][];
  loss: (Loss & { doubted: boolean; certainty: string }) | null;
};

type Box = {
  name: string;
  kind: string;
  label: string;
  note: string;
  states: string[];
  x: number;
  y: number;
  head: number;
  losses: number | null;
};
type Outline = {
  id: string;
  title: string;
  unit: string;
  nodes: Box[];
  links: { from: string; to: string; points: number[][] }[];
  width: number;
  height: number;
  targets: string[];
  scenarios: [name: string, words: string][];
  warnings: string[];
};

type TextFile = { name: string; text: string; version: string; onDisk: boolean };
type State = {
  stamp: string;
  fileFaults: string[];
  model: TextFile;
  map: TextFile;
  startWithMap: boolean;
};

/** A tab's model: its text, with the file's version if that is the file's text. */
type ModelSource = { text: string; version?: string };
type RequestBody = { model?: ModelSource; [key: string]: unknown };

type Routes = {
  state: State | { stamp?: undefined };
  network: Network;
  range: { words: string; warnings: string[] };
  compare: Result;
  reverse: Result & { bars: Shift[] };
  limits: Result;
  tornado: Result;
  actions: Result;
  map: Result;
  outline: Outline;
  draft: object;
  "save/scenario": object;
  "save/model": { version: string };
  "save/map": { version: string };
};
