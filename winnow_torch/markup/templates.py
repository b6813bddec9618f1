"""Code that pages of any markup may hold: template tags, and what stands between paired ones."""

import re
from collections import defaultdict
from collections.abc import Iterator

from winnow_torch.text.tokens import OPAQUE

_PROSE_BODIES = re.compile(
    r"if\w*|unless|else|for|block|with|case|macro|call|trans|blocktrans\w*|capture|autoescape"
    r"|note|warning|caution|tip|hint|alert|callout|details|admonition|notice|info|important|danger"
    r"|aside|(?:block)?quote|pullquote|figure|caption|card|panel|expand|columns?|steps?|tabs"
)
EMOJI = r"(?<!\w):[a-z0-9_+-]{2,40}:(?!\w)"  # a shortcode, as :fire:
_CODE_NAMES = re.compile("code|highlight|raw|snippet|gist|example", re.IGNORECASE)
_TAG = re.compile(
    r"\{(?:\{(?:(?!\{\{).){0,2000}?\}\}\}?|%(?:(?!\{%).){0,2000}?%\}|\#\s(?:(?!\{\#).){0,2000}?\#\})",
    re.DOTALL,
)
_EMBEDDED = re.compile(r"<%(?:(?!<%).){0,20000}?%>", re.DOTALL)
_PAIRED = re.compile(
    r"""
    (?=[{<\\-])(?<!`)(?:
      \{\{(?P<style>[<%])\s*+(?P<close1>/)?\s*+(?P<name1>[\w/-]++)
    | \{%[-+]?\s*+(?P<close2>end)?(?P<name2>\w++)
    | <(?P<close3>/)?(?P<name3>(?i:pre|code|samp|kbd|script|style|textarea|xmp|listing)
        |\w{0,30}(?:Code|Snippet|Terminal)\w*+)(?=[\s>])
    | \\(?:begin|(?P<close4>end))\{(?P<name4>[\w*]++)\}
    | (?P<name5><!--|-->))
    """,
    re.VERBOSE,
)


def template_spans(text: str) -> list[tuple[int, int]]:
    """Hugo, Liquid and Jinja tags, and the bodies of paired tags that are not known to be prose."""
    return [*(match.span() for match in _TAG.finditer(text)), *_bodies(text)]


def without_tags(text: str) -> str:
    """Of a template for any markup. Its tags are code, whatever that markup would make of them."""
    for pattern in (_EMBEDDED, _TAG):
        text = pattern.sub(lambda match: OPAQUE * len(match[0]), text)
    return text


def _bodies(text: str) -> Iterator[tuple[int, int]]:
    openers: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
    for match in _PAIRED.finditer(text):
        family = (match.lastgroup or "")[-1]
        name = match[f"name{family}"].lower()
        is_markdown = match["style"] == "%" and not _CODE_NAMES.search(name)
        if is_markdown or (family in "12" and _PROSE_BODIES.fullmatch(name)):
            continue
        stack = openers[family, "" if family == "5" else name]
        if not (name == "-->" or (family != "5" and match[f"close{family}"])):
            stack.append(match.start())
        elif stack:
            start = stack.pop()
            if family != "5" or text.find("\n", start, match.start()) >= 0:  # a short one is hidden
                yield start, match.end()
