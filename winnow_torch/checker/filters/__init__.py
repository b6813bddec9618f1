"""A filter says where a candidate is not in the writer's own prose, and so is left alone."""

from collections.abc import Callable

from winnow_torch.checker.candidate import Candidate
from winnow_torch.checker.document import Document
from winnow_torch.checker.filters import columns, languages, names, offence, quotations
from winnow_torch.model.model import Model

Filter = Callable[[Document, Candidate, Model], bool]


def _holds_markup(document: Document, candidate: Candidate, model: Model) -> bool:
    return not document.is_whole(candidate.first, candidate.stop)


FILTERS: tuple[Filter, ...] = (
    languages.is_foreign,
    _holds_markup,
    names.is_name,
    names.is_variable,
    names.is_code,
    quotations.is_mentioned,
    quotations.drops_its_g,
    columns.is_in_columns,
    columns.is_among_bytes,
    columns.is_broken_at_a_line_end,
    offence.is_offensive,
)
