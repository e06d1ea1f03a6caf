// The shell's types. Each area extends `Routes` and `Panels` in its own folder. Only the type checker reads this file.

type Faults = { faults: string[] };
/** What was asked for, or else the faults. */
type Answer<T> = (T & { faults?: undefined; warnings?: string[] }) | (Faults & { warnings?: undefined });

type Table = { title: string; columns: string[][]; rows: string[][] };
type Result = { sections: (string | Table)[]; figure: string | null };
type Shift = [name: string, before: number, after: number, beforeWords: string, afterWords: string];

type Curve = [amounts: number[], chances: number[]];
type Loss = { rows: string[][]; base: Curve; now: Curve; var: number; tail: number; note: string; horizon?: number };

type TextFile = { name: string; text: string; version: string; onDisk: boolean; unwritten: boolean };
type State = {
  stamp: string;
  fileFaults: string[];
  model: TextFile;
  map: TextFile;
  positions: TextFile;
  startWithMap: boolean;
};

type Kind = "model" | "map" | "positions";
type Texts = Record<Kind, string>;
/** What can change: a text, what the server made of the model's text, the findings, the files, the open view. */
type Topic = Kind | "summary" | "findings" | "saved" | "opened";
/** Unsaved texts, with the versions of the files that they began as. */
type Work = { texts: Partial<Texts>; versions: Partial<Texts> };
/** An orphan was left under an earlier run of the server. */
type Backup = Work & { tab: string; time: number; orphan: boolean };
type Point = [x: number, y: number];
type Positions = Record<string, Point>;
type Summary = {
  id: string;
  /** The case has a title and a unit at most. */
  empty: boolean;
  title: string;
  unit: string;
  labels: Record<string, string>;
  /** Each node's section of the file, such as "drivers". */
  sections: Record<string, string>;
  states: Record<string, string[]>;
  targets: string[];
  scenarios: [name: string, words: string][];
  warnings: string[];
  /** The warnings about placeholders. They speak of the file, so the page has its own words. */
  placeholders?: string[];
  /** What the model took from its map, as a text to compare. Empty if it was not drafted. */
  drafted?: string;
};
type Edited = {
  texts?: Partial<Texts>;
  summary?: Summary;
  positions?: Record<string, Positions>;
  sinceSaved?: string[];
};
type EditOptions<T> = {
  /** Edits under one key that follow each other closely are one step. Each must set a value outright. */
  coalesce?: string;
  /** The caller shows any faults, as beside a field. */
  quiet?: boolean;
  /** More texts for the same step, such as a new box's position. */
  also?: (answer: T) => Partial<Texts>;
};

type View = {
  id: string;
  title: string;
  content: Node | Node[];
  /** Called when it opens, and while it is open when something that it follows changes. */
  refresh: (changed: Set<Topic>) => unknown;
  close?: () => void;
  /** By default "summary" and "findings". */
  follows?: Topic[];
  /** It is refreshed only while the model is sound. With no model the shell says what to do next. */
  needsModel?: boolean;
  /** The bar above it: loss and level, or those with the scenario and findings. */
  bar?: "measure" | "findings";
  /** Its figures are of one year whatever the horizon, so its bar offers none. */
  oneYear?: boolean;
};

interface Panels {
  /** A node's form. With no name, a new node of that section. */
  node: { name?: string; section?: string };
  /** The forms of a section's items, or of the one named. */
  list: { section: "appetite" | "scenarios" | "actions" | "beliefs"; name?: string };
}

/** A file's name, and its bytes in base 64. */
type Upload = { name: string; data: string };
type FileHandler = {
  /** As in "a loss register". */
  what: string;
  endings: string[];
  /** Where several handlers take an ending and just one recognises the file, the user is not asked. */
  recognises?: (file: Upload) => boolean | Promise<boolean>;
  open: (files: Upload[]) => unknown;
};

type RequestBody = { model?: { text: string }; [key: string]: unknown };

interface Routes {
  files: State | { stamp?: undefined };
  summary: Summary;
  capital: { name: string; words: string };
  save: { versions: Texts };
  backups: { backups: Backup[] };
  "backups/keep": object;
  "backups/drop": object;
  "cases/new": { case: string };
  "edit/heading": Edited;
  "edit/model": Edited;
  "edit/numbers": Edited;
  "edit/node": Edited;
  "edit/remove": Edited;
  "edit/rename": Edited;
  "edit/link": Edited;
  "edit/unlink": Edited;
  "edit/scenario": Edited;
}
