"""The commands on cognitive maps."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import causalrisk as cr
from causalrisk.cli.options import Encoding, Force, Json, Plot
from causalrisk.cli.output import say, show
from causalrisk.cli.sharing import sharing

if TYPE_CHECKING:
    from causalrisk.maps.merge import MergedMap

_READING = "Reading the maps"
Key = Annotated[
    list[str] | None,
    Option(metavar="CONCEPT", help="A key concept; repeat for more. By default, the most central fifth."),
]
_Column = Annotated[
    str | None, Option(metavar="COL", rich_help_panel=_READING, help="The heading of this column in a link list.")
]


def _read_maps(
    files: Annotated[
        list[Path],
        Argument(
            metavar="FILE...",
            help="Maps: .map, .csv, .xlsx, .drawio, .mmd, .md, .json, .mmp, .mdl or .graphml.",
            readable=False,
        ),
    ],
    *,
    aliases: Annotated[
        Path | None, Option(metavar="FILE", rich_help_panel=_READING, help="A table with the columns alias and name.")
    ] = None,
    min_support: Annotated[
        int, Option(metavar="N", min=1, rich_help_panel=_READING, help="Keep links that this many people drew.")
    ] = 1,
    without: Annotated[
        list[str] | None, Option(metavar="PERSON", rich_help_panel=_READING, help="Leave out a person or sheet.")
    ] = None,
    cause: Annotated[
        str | None, Option("--from", metavar="COL", rich_help_panel=_READING, help="The heading of the causes.")
    ] = None,
    to: _Column = None,
    sign: _Column = None,
    strength: _Column = None,
    participant: _Column = None,
    encoding: Encoding = None,
) -> "MergedMap":
    from causalrisk.formats.maps.table import load_aliases
    from causalrisk.formats.maps.text_edit import load_former_names

    columns = {"from": cause, "to": to, "sign": sign, "strength": strength, "participant": participant}
    found = cr.load_map(
        *files, columns={role: heading for role, heading in columns.items() if heading}, encoding=encoding
    )
    merged = cr.merge_maps(
        found, aliases=load_aliases(aliases) if aliases else None, min_support=min_support, without=without or ()
    )
    # These join after the merge: they rename a model's drivers, and never a concept that took up an old name.
    return replace(merged, aliases={**load_former_names(files, encoding), **merged.aliases})


on_maps = sharing(_read_maps)


@on_maps
def merge(
    merged: "MergedMap",
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Write the map: .map, .csv, .graphml or .dot.")
    ] = None,
    plot: Plot = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Join people's maps into one, or write a map in another format.

    Example: causalrisk map merge payments.map -o payments.graphml
    """
    if output:
        cr.save_map(merged.map, output, force=force)
        say(f"Wrote {output}.")
    show(merged, as_json, plot, force)


@on_maps
def analyse(
    merged: "MergedMap",
    key: Key = None,
    max_loops: Annotated[int, Option(metavar="N", help="List at most this many loops, shortest first.")] = 100,
    as_json: Json = False,
) -> None:
    """Find a map's key concepts, potent drivers, loops and holes.

    Example: causalrisk map analyse payments.map
    """
    show(cr.analyse_map(merged.map, key=key, max_loops=max_loops), as_json)


@on_maps
def draw(
    merged: "MergedMap",
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The picture: .svg, .png or .pdf.")],
    key: Key = None,
    force: Force = False,
) -> None:
    """Draw a map, with its key concepts and signs.

    Example: causalrisk map draw payments.map -o payments.svg
    """
    from causalrisk.report.figures import save_figure

    save_figure(cr.analyse_map(merged.map, key=key, max_loops=1), output, force)
    say(f"Wrote {output}.")


def _old_and_new(pair: str, model: "cr.Model") -> tuple[str, str]:
    """A name may itself hold an equals sign."""
    splits = [(pair[:at].strip(), pair[at + 1 :].strip()) for at, mark in enumerate(pair) if mark == "="]
    if not splits:
        raise cr.InputError(f"'{pair}' is not a renaming. Write the old and the new name as --rename \"OLD=NEW\".")
    return next((split for split in splits if split[0] in model.drivers), splits[0])


@on_maps
def draft(
    merged: "MergedMap",
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="MODEL",
            help="The file to write. Without it, the model or its changes are printed.",
        ),
    ] = None,
    update: Annotated[
        Path | None, Option(metavar="MODEL", help="Bring the map into this model, keeping all that still applies.")
    ] = None,
    rename: Annotated[
        list[str] | None, Option(metavar="OLD=NEW", help="With --update, a driver's new name in the map.")
    ] = None,
    size: Annotated[
        int | None, Option(metavar="N", help="How many concepts to keep; marked ones always stay. By default 12.")
    ] = None,
    keep: Annotated[list[str] | None, Option(metavar="CONCEPT", help="Keep this concept; repeat for more.")] = None,
    drop: Annotated[
        list[str] | None, Option(metavar="CONCEPT", help="Leave this concept out; repeat for more.")
    ] = None,
    key: Key = None,
    max_parents: Annotated[
        int | None, Option(metavar="N", help="The most causes that a driver may have. By default 3, and ties.")
    ] = None,
    loops: Annotated[bool, Option("--loops", help="Keep the links that close loops, as last year's causes.")] = False,
    plot: Plot = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Turn a map's central drivers into a model with placeholder numbers, or update a model.

    Example: causalrisk map draft payments.map -o draft.yaml
    """
    from causalrisk.api.drafting import with_loop_effects
    from causalrisk.formats.draft_file import draft_text
    from causalrisk.formats.updated_file import added_by_hand, save_update
    from causalrisk.maps.cognitive_map import name_key
    from causalrisk.maps.draft import SIZE

    choices: dict[str, Any] = {"keep": keep or (), "drop": drop or (), "key": key, "max_parents": max_parents}
    choices["loops"] = loops
    if update:
        model = cr.load(update)
        names = dict(_old_and_new(pair, model) for pair in rename or ())
        unwanted = {name_key(name) for name in (*(drop or ()), *merged.aliases, *merged.map.concepts)}
        choices["keep"] = [*choices["keep"], *(n for n in added_by_hand(update, model) if name_key(n) not in unwanted)]
        updated = cr.update_model(merged.map, model, size=size, rename=names, aliases=merged.aliases, **choices)
        if output:
            save_update(updated, update, output, force)
        show(updated, as_json, plot, force)
        if output or updated.changes:
            say(f"Wrote {output}." if output else "Nothing was saved. Write the updated model with -o FILE.")
        return
    if rename:
        raise cr.InputError("--rename names a driver of a model. Give that model with --update, or use --aliases.")
    drafted = cr.draft_model(merged.map, size=SIZE if size is None else size, **choices)
    if output:
        cr.save(drafted, output, force=force)
        say(f"Wrote {output}.")
    if output or as_json or plot:
        show(with_loop_effects(drafted), as_json, plot, force)
    else:
        print(draft_text(drafted), end="")
