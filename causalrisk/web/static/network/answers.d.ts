// What web/network.py answers.

type Bar = [now: number, base: number, words: string];
type Network = {
  bars: [name: string, mark: string | null, states: Bar[], chosen: boolean[]][];
  means: [name: string, words: string][];
  loss: (Loss & { doubted: boolean; certainty: string }) | null;
};

/** A node, or a folded group of them. */
type NetworkBox = { name: string; kind: string; label: string; note: string; states: string[]; members?: string[] };
type NetworkLink = [cause: string, effect: string];
type NetworkGraph = {
  nodes: NetworkBox[];
  links: NetworkLink[];
  /** From a driver as it was last year. */
  lagged: NetworkLink[];
  groupings: Record<string, [label: string, members: string[]][]>;
  statements: string[];
  hasActions?: boolean;
};
type LitNode = [name: string, strength: number, words: string];
type ReverseTrigger = { do: [driver: string, state: string][]; chance: string };

interface Routes {
  "network/graph": NetworkGraph;
  network: Network;
  range: { words: string; capital?: [best: string, low: string, high: string]; warnings: string[] };
  reverse: Result & { bars: Shift[]; lit: LitNode[]; triggers: ReverseTrigger[] };
}
