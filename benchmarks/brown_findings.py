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
        for finding in checker.check(text):
            count += 1
            before, after = (
                text[max(finding.start - 50, 0) : finding.start],
                text[finding.end : finding.end + 30],
            )
            verdict = "safe" if finding.safe else f"{finding.confidence:.2f}"
            print(f"{verdict} {before}[{finding.written} -> {finding.suggestion}]{after}")
    print(f"{count} findings in {words:,} words")


if __name__ == "__main__":
    main()
