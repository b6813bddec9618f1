"""`--interactive`: asking what to do with each finding."""

from collections.abc import Callable
from dataclasses import replace

from winnow_torch.checker.findings import SPELLING_KINDS, Finding
from winnow_torch.errors import harmless

_HELP = """\
  y  write the suggestion        n  leave it
  1  write that alternative      e  type your own
  a  yes, and for all like it    w  add the word to your list
  q  stop, and keep the fixes so far
  End an answer with ! to do the same for all like it, as in n! or 2!"""


class Asker:
    """Findings are alike if they have the same written words and the same suggestion."""

    def __init__(self) -> None:
        self.has_quit = False
        self.words: set[str] = set()  # that were added to the list
        self._standing: dict[tuple[str, str], str | None] = {}

    def choice(
        self, finding: Finding, show: Callable[[], None], add_word: Callable[[str], None]
    ) -> Finding | None:
        """With the chosen suggestion, or None to leave it."""
        key = finding.written, finding.suggestion
        if self.has_quit or finding.written.lower() in self.words:
            return None
        if key in self._standing:
            new = self._standing[key]
        else:
            show()
            new, is_for_all = self._ask(finding, add_word)
            if is_for_all:
                self._standing[key] = new
        return None if new in (None, finding.written) else replace(finding, suggestion=new or "")

    def _ask(self, finding: Finding, add_word: Callable[[str], None]) -> tuple[str | None, bool]:
        """What to write instead, and whether that holds for all like it."""
        numbered = {str(n): text for n, text in enumerate(finding.alternatives, start=1)}
        is_a_word = finding.kind in SPELLING_KINDS
        choices = [
            "[y]es",
            "[n]o",
            *(f"[{n}] {harmless(x)}" for n, x in numbered.items()),
            "[e]dit",
        ]
        choices += ["[a]ll", *(["add [w]ord"] if is_a_word else []), "[q]uit", "[?]"]
        while True:
            answer = self._read(f"Fix it? {', '.join(choices)}: ").strip().lower()
            letter, is_for_all = answer[:1], answer.endswith("!")
            if self.has_quit or letter == "q":
                self.has_quit = True
                return None, False
            if letter in ("y", "a"):
                return finding.suggestion, is_for_all or letter == "a"
            if letter == "n":
                return None, is_for_all
            if letter in numbered:
                return numbered[letter], is_for_all
            if letter == "e" and (own := self._read("Write instead: ").strip()):
                return own, is_for_all
            if letter == "w" and is_a_word:
                add_word(finding.written)
                self.words.add(finding.written.lower())
                return None, False
            if letter == "?":
                print(_HELP)

    def _read(self, prompt: str) -> str:
        try:
            return "" if self.has_quit else input(prompt)
        except EOFError:
            self.has_quit = True
            return ""
