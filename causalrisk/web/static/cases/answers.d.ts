// What web/cases.py answers.

type Listed = { case: string; title: string; file: string; changed: number; unsaved?: boolean };
type Endings = Record<"model" | "map", string[]>;

interface Routes {
  folder: { opening: string | null; name: string; endings: Endings };
  cases: { cases: Listed[] };
  "cases/worked": { case: string };
  read: { text: string; partial?: boolean };
}
