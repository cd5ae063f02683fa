"""Comments on numbers that people typed, where they equal a result that has changed."""

import re
from collections import defaultdict
from collections.abc import Sequence

from mrcap.publish.word.baseline import Baseline
from mrcap.publish.word.reading import Block
from mrcap.update.prose import Prose
from mrcap.update.tracing import is_contents
from mrcap.update.words import Token, number_key


def _beside(token: Token) -> set[object]:
    return {word for word, weight in token.surroundings.items() if weight >= 0.5}


def _with_unit(token: Token) -> tuple[str, ...]:
    at = token.sentence.tokens.index(token)
    following = [other.shape for other in token.sentence.tokens[at + 1 : at + 2] if other.is_telling]
    return (token.key, *following) if following else ()


def comment_on_own_numbers(prose: Prose, old: Baseline, new: Baseline, edited: Sequence[Block]) -> None:
    def numbers(text: Sequence[Block]) -> list[Token]:
        return [t for t in prose.trace.words(text) if t.kind == "number" and not is_contents(t.paragraph)]

    today = [token for token in numbers(new.blocks) if not token.paragraph.authored]
    standing, phrases = {token.key for token in today}, set(map(_with_unit, today)) - {()}

    named: dict[str, list[str]] = defaultdict(list)
    for name, was in old.values.items():
        if was != (now := new.values.get(name, was)) and re.fullmatch(r"[\d,.]+%?", was) and "." not in name:
            named[number_key(was.rstrip("%"))].append(f"{now} ({name.replace('_', ' ')})")
    became: dict[str, list[str]] = defaultdict(list)
    company: dict[str, set[object]] = defaultdict(set)
    for token in numbers(old.blocks):
        result = prose.results.get(token)
        if result or (token in prose.results and token.key not in standing):
            became[token.key] += [result.text] if result else []
            company[token.key] |= _beside(token)

    generated = {found for token, found in prose.trace.tokens.items() if not token.paragraph.authored}
    for token in numbers(edited):
        if token in generated or token in prose.settled or not (token.key in became or token.key in named):
            continue
        if token.paragraph.style == "bibliography":
            continue
        is_named = token.key in named and token.text[0].isdigit()
        is_likely = token.digits > 1 and _with_unit(token) not in phrases
        if is_named or is_likely or token.is_distinctive or company[token.key] & _beside(token):
            values = list(dict.fromkeys(named.get(token.key) or became[token.key]))
            change = f"is {' or '.join(values[:3])} today" if values else "is not in today’s report"
            remedy = "If it stands for that result, correct it."
            prose.say(token, f"{token.text} equals a result that {change}. {remedy}")
