// What web/analysis.py answers.

interface Routes {
  compare: Result;
  tornado: Result;
  actions: Result;
  years: Result & { hasLoops: boolean };
  "years/loops": Result;
}
