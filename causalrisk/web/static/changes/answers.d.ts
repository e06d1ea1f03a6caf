// What web/changes.py answers.

interface Routes {
  changes: Result & { same: boolean };
}
