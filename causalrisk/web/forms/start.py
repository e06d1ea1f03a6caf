"""Where a driver stands now, which is last year to the model's first."""

from causalrisk.model.edits import set_start
from causalrisk.model.horizon import lagged_links
from causalrisk.model.lags import as_start
from causalrisk.web.forms.form import Form, group
from causalrisk.web.forms.grid import Row, grid_of
from causalrisk.web.views import Json

_NONE, _CHANCES = "", "?"


def start_fields(form: Form) -> Json | None:
    """One state, or a row of chances. Options go by position, since a state may have any name."""
    states, stated, keys = form.node["states"], form.node.get("start"), (*form.keys, "start")
    needed, certain = form.name in dict(lagged_links(form.model)), isinstance(stated, str)

    def choose(option: str) -> None:
        if option == _NONE:
            return form.put(keys, None)
        if stated is None:
            set_start(form.node, as_start([1 / len(states)] * len(states)))
        if option != _CHANCES:
            form.put(keys, states[int(option)])
        elif certain:
            form.put(keys, [int(state == stated) for state in states])

    options = [(str(at), state) for at, state in enumerate(states)] + [(_CHANCES, "Not known: give its chances")]
    options = options if needed else [(_NONE, "Not stated"), *options]
    chosen = str(states.index(stated)) if certain else _CHANCES if stated else _NONE
    choice = form.field("choice", keys, "State at the start", chosen, choose, options=options)
    chances = None
    if stated and not certain:
        written = stated if isinstance(stated, list) else [stated.get(state, 0) for state in states]
        chances = grid_of(form, keys, "Chances at the start", [Row(form.keys, "at the start", {}, written, "start")])
    hint = "What acts a year later takes this as last year's state in year 1."
    hint += " Nothing does so yet." * (not needed)
    return group("Where it stands now", choice, chances, hint=hint, folded=not (needed or stated))
