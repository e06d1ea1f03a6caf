// What web/data.py and web/data_register.py answer.

type Sections = (string | Table)[];
type Light = "green" | "amber" | "red";
/** With no data, the file of that name in the case's folder. */
type TableFile = { name: string; data?: string };
/** Of a table. `asks` names the controls that would settle the refusal. */
type Opened = { refusal: string[]; asks: string[]; notes: string[]; sheets?: string[]; headings?: string[] };

type RegisterRead = {
  losses: number;
  columns: Record<string, string[]>;
  dateOrder: string | null;
  smallest: string;
  unit: string;
  /** Empty where the file states its unit. */
  scales: [scale: number, words: string][];
  exchange: [from: string, to: string] | null;
  labels: [column: string, values: [value: string, rows: number][]][];
  matches: [loss: string, rows: [column: string, value: string]][];
};
type Fitted = Opened & {
  fit?: Result & { fitted: object; unit: string };
  obstacles?: string[];
  accepted?: boolean;
  capital?: [before: string, after: string];
  /** Whether the model gets the doubt in the fit, in words. */
  doubt?: string;
  consequences?: string[];
};

type Lights = {
  words: string;
  note: string;
  indicators: { name: string; owner: string; readings: Partial<Record<Light, string>> }[];
};
type Limits = {
  /** Null, and alone, for a model with no appetite. */
  verdict: { within: boolean; words: string; table: Table } | null;
  lights: Lights | null;
  watched: boolean;
  limits: Sections;
  reference: Sections;
  doubtToCome: boolean;
};

type MonitoredDate = {
  day: string;
  var: string | null;
  within: boolean | null;
  problem: string | null;
  readings: [name: string, words: string, colour: Light | null][];
  behind: [statement: string, words: string][];
};
type Monitored = Result & { measure: string; coloured: boolean; names: string[]; dates: MonitoredDate[] };

interface Routes {
  "data/files": { names: string[] };
  "data/kind": { register: boolean; readings: boolean };
  "data/register": Opened & { read?: RegisterRead };
  "data/fit": Fitted;
  "data/accept": Edited;
  "data/limits": Limits;
  "data/monitor": Opened & { monitoring?: Monitored };
  "data/report": Upload;
}
