// What web/map.py answers.

interface Routes {
  map: Result;
  "map/draft": Edited;
}
