// What web/data.py answers.

interface Routes {
  limits: Result;
}
