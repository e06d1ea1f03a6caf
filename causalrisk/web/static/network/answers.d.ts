// What web/network.py answers.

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

interface Routes {
  outline: Outline;
  network: Network;
  range: { words: string; warnings: string[] };
  reverse: Result & { bars: Shift[] };
}
