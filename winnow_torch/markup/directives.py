"""Which of Sphinx's directives hold prose, in reStructuredText and MyST alike."""

import re

_NOTES = "attention|caution|danger|error|hint|important|note|tip|warning|seealso|todo|impl-detail"
# The rest of the first line is prose: the body's start, or a title.
NOTE = re.compile(_NOTES, re.IGNORECASE)
TITLED = re.compile(
    rf"{_NOTES}|admonition|topic|sidebar|margin|rubric|centered|(?:list-)?table|dropdown|card"
    r"|grid-item-card|exercise|prf:\w+",
    re.IGNORECASE,
)
VERSIONED = re.compile(r"deprecated[\w-]*|version-?[a-z]+", re.IGNORECASE)
PROSE_OPTION = re.compile(r":(?:alt|caption):\s+")

_WITH_BODY = re.compile(
    r"epigraph|highlights|pull-quote|compound|container|figure|only|ifconfig|glossary|hlist|toggle"
    r"|tabs?|tab-(?:set|item)|group-tab|grid(?:-item)?|div|line-block|solution|(?:py|c|cpp|js|rb):\w+"
    r"|(?:\w+:)?(?:describe|object|option|cmdoption|envvar|confval|setting|signal|data|attribute"
    r"|function|method|class|exception|module|property|decorator|classmethod|staticmethod)"
    r"|auto(?:class|function|method|module|attribute|exception|data)",
    re.IGNORECASE,
)


def has_prose(name: str) -> bool:
    return any(pattern.fullmatch(name) for pattern in (TITLED, VERSIONED, _WITH_BODY))
