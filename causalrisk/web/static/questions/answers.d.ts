// What web/questions.py answers.

type AnswerCells = Record<"best" | "low" | "high" | "why", string>;
type PersonsAnswer = {
  person: string;
  cells: AnswerCells;
  figures: [best: number, low: number | null, high: number | null];
};
type PlainQuestion = {
  id: string;
  text: string;
  isUnit: boolean;
  /** Its number is still a placeholder. */
  isOpen: boolean;
  /** Of an amount of money. */
  unit: string;
  /** How an amount with no scale is read. */
  bare: string;
  /** How an answer is written, as in "a chance, such as 20%". */
  form: string;
  current: string;
  answers: PersonsAnswer[];
};
type CapitalRange = { low: number; high: number; words: string; note: string; unit: string };
type Disagreement = { id: string; text: string; swing: string; apart: boolean; rows: string[][] };
type BeliefStanding = Record<"name" | "label" | "about" | "wanted" | "found", string> & {
  met: boolean;
  isPlaceholder: boolean;
};
/** One of the parts of the questions' view. */
type QuestionsPart = { title: string; content: HTMLElement; refresh: (opened: boolean) => unknown };

interface Routes {
  "questions/list": { questions: PlainQuestion[] };
  "questions/order": { ids: string[]; note: string };
  /** `cells` has the fault of each that is bad. With any, nothing changes. */
  "questions/answer": Edited & { cells: Partial<AnswerCells>; question?: PlainQuestion };
  "questions/range": CapitalRange;
  "questions/workbook": Upload;
  "questions/recognise": { isWorkbook: boolean };
  "questions/read": Edited & { counts: [person: string, answers: number][]; notes: string[]; unused: string[][] };
  "questions/disagreements": { pooled: string; people: string[][]; count: number; disagreements: Disagreement[] };
  "questions/beliefs": { beliefs: BeliefStanding[] };
  "questions/tune": Edited & {
    headline: string;
    beliefs: BeliefStanding[];
    reasons: string[];
    links: number;
    moves: string[][];
    notes: string[];
  };
}
