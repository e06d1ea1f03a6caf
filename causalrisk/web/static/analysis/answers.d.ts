// What web/analysis.py answers.

interface Routes {
  compare: Result;
  tornado: Result;
  actions: Result;
}
