// What the forms' routes answer. Only the type checker reads this file.

type DoubtRow = Record<"person" | "best" | "low" | "high" | "weight" | "why", string> & { was?: string };
type GridRow = { id: string; heading: string; cells: string[] };

/** One part of a form. Its `id` goes back to the server with a new value. */
type Field = {
  kind:
    | "group"
    | "row"
    | "card"
    | "note"
    | "link"
    | "text"
    | "number"
    | "choice"
    | "check"
    | "checks"
    | "button"
    | "grid";
  id: string;
  label: string;
  value: string | boolean | string[] | null;
  items?: Field[];
  hint?: string;
  /** Shown in place of the label, which stays its accessible name. */
  short?: string;
  /** What an empty field means. */
  blank?: string;
  unit?: string;
  options?: [value: string, words: string][];
  slider?: [least: number, most: number, step: number];
  doubt?: { id: string; rows: DoubtRow[]; words: string };
  /** The fields of the dialog that a button opens. */
  asks?: Field[];
  columns?: string[];
  rows?: GridRow[];
} & Partial<
  Record<"folded" | "locked" | "narrow" | "long" | "date" | "quiet" | "warns" | "opens" | "deletes", boolean>
>;

/** Sends a field's new value, and gives the faults. Entries that `slide` are one step to undo. */
type Enter = (field: Field, value: unknown, how?: { id?: string; slide?: boolean }) => Promise<string[]>;

interface Routes {
  "forms/form": { title: string; section: string; fields: Field[]; preview: boolean };
  "forms/enter": Edited;
  "forms/preview": {
    sections: (string | Table)[];
    bars: [state: string, chance: number, words: string][];
    loss: Loss | null;
  };
}
