"""`winnow serve`: a paragraph's round trip, beside a request that checks nothing; and memory."""

import argparse
import http.client
import itertools
import re
import statistics
import subprocess
import time
from pathlib import Path
from urllib.parse import urlencode, urlsplit

from check_speed import SCRIPTS, first_words

REQUESTS = 4000


def megabytes(process: int) -> float:
    """With its workers'."""
    [size] = re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{process}/status").read_text())
    children = Path(f"/proc/{process}/task/{process}/children").read_text().split()
    return int(size) * 1024 / 1e6 + sum(megabytes(int(child)) for child in children)


def main() -> None:
    parser = argparse.ArgumentParser(description=f"{__doc__} It needs Linux.")
    parser.add_argument("text", type=Path, help="clean text, a paragraph a line, of 2M words")
    paragraphs = [
        x for x in first_words(parser.parse_args().text, 1_500_000) if 40 < len(x.split()) < 120
    ]
    with subprocess.Popen(
        [SCRIPTS / "winnow", "serve", "--port=0"], stderr=subprocess.PIPE
    ) as server:
        assert server.stderr
        connection = http.client.HTTPConnection(
            urlsplit(server.stderr.readline().split()[-1].decode()).netloc
        )

        def seconds(path: str, **form: str) -> float:
            start = time.perf_counter()
            connection.request("POST", path, urlencode(form))
            response = connection.getresponse()
            assert response.read() and response.status == 200
            return time.perf_counter() - start

        checks, floors = [], []
        for number, text in zip(range(1, REQUESTS + 1), itertools.cycle(paragraphs)):
            checks.append(seconds("/v2/check", language="auto", text=text))
            floors.append(seconds("/v2/languages"))
            if number in (REQUESTS // 10, REQUESTS // 2, REQUESTS):
                print(f"After {number:,} paragraphs: {megabytes(server.pid):.0f} MB", flush=True)
        server.terminate()
    check, floor = statistics.median(checks), statistics.median(floors)
    print(f"A paragraph takes {1000 * check:.1f} ms, {check / floor:.0f} times an empty request")


if __name__ == "__main__":
    main()
