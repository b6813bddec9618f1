"""The XML of a change in Word's text."""

import itertools
import re
from datetime import UTC, datetime
from functools import cache

from winnow_torch.archives.members import Members
from winnow_torch.archives.tree import Element

_ID = re.compile(r"""(?<=:id=["'])\d{1,9}""")


def keeping_spaces(text_element: Element) -> list[tuple[int, int, bytes]]:
    """The edit without which Word would drop a space at either end of a w:t."""
    at = text_element.content_start - 1
    return [] if "space" in text_element.attributes else [(at, at, b' xml:space="preserve"')]


class Revisions:
    """Changes that the reader can accept or reject. No two in a document share an id."""

    def __init__(self, members: Members) -> None:
        self._read = cache(members.read)
        parts = (name for name in members.names if name.endswith(".xml"))
        taken = (
            int(x) for part in parts for x in _ID.findall(members.read(part).decode("latin-1"))
        )
        self._ids = map(str, itertools.count(max(taken, default=0) + 1))
        self._date = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")

    def xml(self, member: str, around: tuple[Element, ...], old: str, new: str) -> str:
        """To stand inside a w:t. It ends the run there, and starts another like it afterwards."""
        data, (_, run, parent) = self._read(member), around
        tag = re.match(rb"<([^\s>]*)r[\s>]", data[run.start : run.content_start])
        w = tag[1].decode() if tag else ""  # the namespace's prefix
        properties = run.child("rPr")

        def copied(start: int, end: int) -> str:
            return _ID.sub(lambda _: next(self._ids), data[start:end].decode())

        def start_of_run(text_tag: str) -> str:
            own = copied(properties.start, properties.end) if properties else ""
            return f'<{w}r>{own}<{w}{text_tag} xml:space="preserve">'

        def revision(kind: str, text_tag: str, text: str) -> str:
            head = f'{w}id="{next(self._ids)}" {w}author="winnow" {w}date="{self._date}"'
            body = f"{start_of_run(text_tag)}{text}</{w}{text_tag}></{w}r>"
            return f"<{w}{kind} {head}>{body}</{w}{kind}>" if text else ""

        deletion, insertion = revision("del", "delText", old), revision("ins", "t", new)
        if insertion and parent.name in ("ins", "moveTo"):  # another's insertion cannot hold ours
            insertion = (
                f"</{w}{parent.name}>{insertion}{copied(parent.start, parent.content_start)}"
            )
        return f"</{w}t></{w}r>{deletion}{insertion}{start_of_run('t')}"
