// What web/map.py answers.

type MapConcept = { name: string; role: string; tidy: Point };
type MapLink = { cause: string; effect: string; sign: 1 | -1 | null; strength: number | null; disputed?: boolean };
type MapLoop = { concepts: string[]; kind: string };
type MapPicture = { concepts: MapConcept[]; links: MapLink[]; key: string[]; loops: MapLoop[]; moreLoops: boolean };
/** A concept's name, or a link's cause and effect. Empty when nothing is chosen. */
type MapChoice = string[];

type DraftPlan = {
  concepts: { name: string; kept: boolean; why: string }[];
  links: number;
  outcomes: string[];
  lagged: string[];
  cuts: string[];
};
type UpdatePlan = DraftPlan & {
  changes: string[];
  questions: string[];
  discarded: string[];
  /** The drivers that have left the map and would be removed, and the concepts that the model lacks. */
  gone: string[];
  new: string[];
  /** The model has a record of its map. */
  drafted: boolean;
};

interface Routes {
  "map/picture": MapPicture;
  "map/analysis": Result;
  "map/add": Edited;
  "map/remove": Edited;
  "map/role": Edited;
  "map/link": Edited;
  "map/unlink": Edited;
  "map/reverse": Edited;
  "map/rename": Edited;
  "map/merge": Edited;
  "map/draft/plan": DraftPlan;
  "map/draft/loops": Result;
  "map/draft": Edited;
  "map/update/plan": UpdatePlan;
  "map/update": Edited & { renamed: Record<string, string> };
}
