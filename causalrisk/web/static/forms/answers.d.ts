// What web/forms.py answers: extend `interface Routes` here.
