"""Word's documents."""

from winnow_torch.archives.docx.package import Package
from winnow_torch.archives.docx.reader import Reader
from winnow_torch.archives.docx.styles import Styles
from winnow_torch.archives.members import Members
from winnow_torch.archives.paragraphs import Contents, Part


def read(members: Members) -> Contents:
    package = Package(members)
    titles = package.titles()
    members.check_sizes(titles)
    styles = Styles(package.tree_of(".styles+xml"))
    parts = [
        Part(member, title, Reader(package, styles, member).paragraphs)
        for member, title in titles.items()
    ]
    return Contents(parts, package.refusal(), package.tracks_changes())
