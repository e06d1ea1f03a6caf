// What web/questions.py answers: extend `interface Routes` here.
