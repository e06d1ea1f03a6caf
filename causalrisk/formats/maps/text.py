"""Our own plain format, which a facilitator can type as people talk.

person: Operations
Workload -> Errors: +
Training -> Errors: strong negative
outcome: Errors
"""

import re
from collections.abc import Iterator

from causalrisk.errors import InputError, listing, suggest
from causalrisk.formats.maps.reading import Reading
from causalrisk.formats.sheets import tidy
from causalrisk.maps.cognitive_map import ROLES, SIGNS, Arrow, CognitiveMap, Mention
from causalrisk.maps.signs import read_sign

_MARKS = (*ROLES, "concept", "person")
_DASHES = "\\-\u2010-\u2015\u2212"
_RIGHT = "→⇒⇨⇾⟶⟹➔➙➛➜➝➞➡⭢⮕\U0001f852\U0001f862\U0001f86a\U0001f872\U0001f87a\uf0e0\uf0e8\uf0f0\uf0ae\uf0de"
_LEFT = "←⇐⇦⟵⟸⬅⭠\U0001f850\U0001f860\U0001f868\U0001f870\U0001f878\uf0df\uf0e7\uf0ef\uf0ac\uf0dc"
_BOTH = "↔⇔⟷⟺⇄⇆\uf0f3\uf0ab\uf0db"
"""Word makes --> and its like into Wingdings or Symbol characters, which are saved as U+F0xx or U+1F8xx."""
_BACKWARD = rf"[{_LEFT}]\ufe0f?|<[{_DASHES}]{{1,9}}+(?![>\d])|<==(?![=>])"
_ARROW = rf"[{_DASHES}=]{{1,9}}>|[{_DASHES}]{{0,9}}[{_RIGHT}]\ufe0f?|[{_BOTH}]|{_BACKWARD}"
_FONTLESS_ARROW = re.compile(r"(?<=\S)\s[àè]\s(?=\S)")
"""Word's right arrows, where their font was lost."""
_TOKEN = re.compile(
    rf'(?<!\w)"(?:[^"\\]|\\.)*"|“[^”]*”|{_ARROW}|(?:^|(?<=\s))#.*|[:,\uff1a]'
    rf'|[^\s:,\uff1a"“=<{_RIGHT}{_LEFT}{_BOTH}{_DASHES}]+|\s+|.'
)
_BULLET = re.compile(
    rf"^\s*(?:[•·‣\u2043∙■-◿➢➣➤✓✔❖\uf020-\uf0ff{_RIGHT}]\s*"  # a bullet
    rf"|(?:[{_DASHES}*]|\(?(?:\d+(?:\.\d+)*|[a-z]|[ivx]+)[.)]|\(?(?:[A-Z]|[IVX]+)\))\s+"  # a dash, or numbering
    r"|(?:[o§Øü+]|\d{1,3}(?:\.\d+)*|(?:[A-Z]|[IVX]+)\.) *\t\s*"  # what only a tab tells from a name
    r"|(?:\d+[.)]|[o§Øü]\s+)(?=[A-Z][a-z]))"
    rf"(?!\s|{_ARROW})"
)
_LISTS = [
    (re.compile(r"(?m)^[ \t]*([A-Z]|[IVX]+)\.[^\S\n]+(?=\w)"), [{"A", "B"}, {"I", "II"}]),
    (re.compile(r"(?m)^[ \t]*(\d+(?:\.\d+)+)[^\S\n]+(?=\w)"), [{"1.1", "1.2"}, {"1.1", "2.1"}]),
]
"""Numbering that could start a name ("E. coli", "3.5 t vans"), and the first items that show it to be a list."""
_TRAILING_SIGN = re.compile(
    rf"(?:\s[–—])?\s(?:[(\[]([^()\[\]]{{1,30}})[)\]]|([{_DASHES}+?]{{1,3}}|[{_DASHES}+]\d*[.,]?\d+))$"
)
_TRAILING_WORDS = re.compile(
    r"(?i)(?:\s[-–—]|[–—]|[\s,;])[\s,;]*((?:(?:very|strong(?:ly)?|weak(?:ly)?|slight(?:ly)?|moderate(?:ly)?) )*"
    r"(?:(?:posi|nega)tive(?:ly)?|pos|neg|plus|minus|same|opposite))$"
)
_BEFORE_ARROW = re.compile(r"(?:<|(?:\s|-)[(\[]?[-+−–][)\]]?|\+)$")
_AFTER_ARROW = re.compile(r"[(\[]?[-+−–][)\]]?\s")
_LIST = re.compile(r"(?<!\d),|,(?!\d)")
"""A comma that is not part of a number."""
_MOST_FAULTS = 20


def read(reading: Reading) -> list[Arrow | Mention]:
    return parse(reading.text(), reading)


def has_arrow(text: str) -> bool:
    return bool(
        re.search(rf"[{_DASHES}=]>|[{_RIGHT}]|^[^\t,;\n]*(?:{_BACKWARD}| [àè] )[^\t,;\n]*$", text, re.MULTILINE)
    )


def parse(text: str, reading: Reading) -> list[Arrow | Mention]:
    statements: list[Arrow | Mention] = []
    faults: list[str] = []
    person = ""
    numbered = enumerate(unnumbered(text).split("\n"), 1)
    for number, line in ((n, part) for n, whole in numbered for part in re.split("[\v\f\u2028\u2029]", whole)):
        place = f"{reading.path}:{number}"
        tokens = _tokens(line, place, reading)
        try:
            if any(re.fullmatch(_ARROW, token) for token in tokens):
                statements += _links(tokens, place, person, reading)
            elif "".join(tokens).strip():
                mark, names = _marked(tokens, place)
                person = "".join(names) if mark == "person" else person
                statements += [
                    Mention(name, mark if mark in ROLES else "", person) for name in names if mark != "person"
                ]
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults[:_MOST_FAULTS])
    return statements


def unnumbered(text: str) -> str:
    """Without the numbering that only the whole text shows to be a list's."""
    for numbering, starts in _LISTS:
        if any(start <= set(numbering.findall(text)) for start in starts):
            text = numbering.sub("", text)
    return text


def parts_of(line: str) -> tuple[str, str, str]:
    """A line's indent or bullet, what it says, and its closing comment with the space before that."""
    rest = _BULLET.sub("", line)
    said = "".join(token for token in _TOKEN.findall(rest) if token[0] != "#").rstrip()
    return line[: len(line) - len(rest.lstrip())], said.lstrip(), rest[len(said) :] if said else rest.lstrip()


def _tokens(line: str, place: str, reading: Reading) -> list[str]:
    line = _BULLET.sub("", line)
    tokens = [token for token in _TOKEN.findall(line) if token[0] != "#"]
    said = "".join(tokens)
    is_mark = said.partition(":")[0].strip().casefold().removesuffix("s") in _MARKS
    if not is_mark and not re.search(_ARROW, said) and len(letters := _FONTLESS_ARROW.findall(said)) == 1:
        reading.warn(f"{place}: '{letters[0].strip()}' is read as Word's arrow. Write -> to be sure.")
        return _TOKEN.findall(_FONTLESS_ARROW.sub(" -> ", said))
    return tokens


def _split(tokens: list[str], separator: str) -> list[list[str]]:
    parts: list[list[str]] = [[]]
    for token in tokens:
        parts.append([]) if re.fullmatch(separator, token) else parts[-1].append(token)
    return parts


def _name(text: str) -> str:
    text = tidy(text)
    if re.fullmatch(r'"(?:[^"\\]|\\["\\])*"|“[^”]*”', text):
        return re.sub(r'\\(["\\])', r"\1", text[1:-1]).strip()
    return text


def _links(tokens: list[str], place: str, person: str, reading: Reading) -> list[Arrow]:
    *causes, last = _split(tokens, _ARROW)
    if len(causes) > 1:
        raise InputError(f"{place}: this line has several arrows. Write one link a line, each with its own sign.")
    arrow = tokens[len(causes[0])]
    if arrow in _BOTH or _BEFORE_ARROW.search("".join(causes[0])) or _AFTER_ARROW.match("".join(last).lstrip()):
        raise InputError(
            f"{place}: this arrow has a sign or a second head on it. Write each direction as `Workload -> Errors: +`."
        )
    *before, after = ["".join(part) for part in _split(last, "[:\uff1a]")]
    effect, sign = (":".join(before), after) if before else (after.rstrip(), "")
    if not before and (trailing := _TRAILING_SIGN.search(effect)) and read_sign(words := trailing[1] or trailing[2]):
        effect, sign = effect[: trailing.start()].rstrip(", "), words
    elif not before and (trailing := _TRAILING_WORDS.search(effect.strip())) and read_sign(trailing[1]):
        effect, sign = effect.strip()[: trailing.start()], trailing[1]
        reading.warn(f"{place}: '{sign}' is read as the link's sign. Put a colon before it, or quotes around the name.")
    for name in (end.strip() for end in ("".join(causes[0]), effect)):
        if _LIST.search(name) and "," in _TOKEN.findall(name):
            reading.warn(
                f"{place}: '{name}' is read as one concept. Write one link a line, or put quotes around a name with "
                "a comma."
            )
    cause, effect = _name("".join(causes[0])), _name(effect)
    if not cause or not effect:
        raise InputError(f"{place}: a link needs a cause and an effect. Write it as `Workload -> Errors: +`.")
    if re.fullmatch(_BACKWARD, arrow):
        cause, effect = effect, cause
    return [reading.arrow(place, cause, effect, sign.strip(), person=person)]


def _marked(tokens: list[str], place: str) -> tuple[str, list[str]]:
    head, *rest = _split(tokens, "[:\uff1a]")
    mark = "".join(head).strip().casefold().removesuffix("s")
    if not rest:
        raise InputError(
            f"{place}: this line is not understood. Write a link as `Workload -> Errors: +`, or start a comment with #."
        )
    if mark not in _MARKS:
        raise InputError(f"{place}: '{mark}' is not one of {listing(_MARKS, 'or')}. {suggest(mark, _MARKS)}")
    tokens = tokens[len(head) + 1 :]
    names = [_name("".join(part)) for part in ([tokens] if mark == "person" else _split(tokens, ","))]
    return mark, [name for name in names if name]


def quoted(name: str) -> str:
    plain = re.fullmatch(r"[^\W\d][\w '/&.()-]*", name) and not _TRAILING_SIGN.search(name)
    plain = plain and not _BULLET.match(name) and not any(numbering.match(name) for numbering, _ in _LISTS)
    return name if plain else '"' + re.sub(r'(["\\])', r"\\\1", name) + '"'


def sign_text(arrow: Arrow) -> str:
    if arrow.strength is None:
        return SIGNS[arrow.sign]
    return f"{SIGNS[arrow.sign]}{' ' * (arrow.sign is None)}{arrow.strength:.12f}".rstrip("0").rstrip(".")


def write(cognitive_map: CognitiveMap) -> str:
    return "\n".join(_lines(cognitive_map)).strip() + "\n"


def _lines(cognitive_map: CognitiveMap) -> Iterator[str]:
    marked: set[str] = set()
    for person, concepts in cognitive_map.people.items():
        yield f"\nperson: {quoted(person)}" if person or marked else ""
        arrows = [arrow for link in cognitive_map.links for arrow in link.arrows if arrow.person == person]
        linked = {end for arrow in arrows for end in (arrow.cause, arrow.effect)}
        for arrow in arrows:
            yield f"{quoted(arrow.cause)} -> {quoted(arrow.effect)}: {sign_text(arrow)}"
        for name in concepts:
            if (role := cognitive_map.concepts[name] * (name not in marked)) or name not in linked:
                yield f"{role or 'concept'}: {quoted(name)}"
        marked.update(concepts)
