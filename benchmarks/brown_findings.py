"""List the findings in Brown's fiction, for someone to read. Each sample is one document."""

import argparse

from quality import brown_documents

from winnow_torch import Checker


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sections", default="klmnp", help="their letters in Brown")
    parser.add_argument("--model")
    options = parser.parse_args()
    checker, words, count = Checker(options.model), 0, 0
    for text in map(" ".join, brown_documents(options.sections)):
        words += len(text.split())
        for one in checker.check(text):
            count += 1
            before, after = text[max(one.start - 50, 0) : one.start], text[one.end : one.end + 30]
            verdict = "safe" if one.safe else f"{one.confidence:.2f}"
            print(f"{verdict} {before}[{one.written} -> {one.suggestion}]{after}")
    print(f"{count} findings in {words:,} words")


if __name__ == "__main__":
    main()
