"""Download the public data without which some tests skip: python -m tests.fetch_data"""

import os
import sys
import tomllib
from pathlib import Path

from hnx_eqlrg.datasets._sources import SOURCES, DataSet, download

HERE = Path(__file__).parent
FOLDER = Path(os.environ.get("HNX_EQLRG_TEST_DATA") or HERE / "public-data").absolute()


def sources():
    listed = tomllib.loads((HERE / "data" / "sources.toml").read_text("utf-8"))
    return [*SOURCES, *(DataSet(**source) for source in listed["source"])]


def main():
    failures = 0
    for source in sources():
        try:
            download(source, FOLDER)
        except OSError as error:
            print(error, file=sys.stderr)
            failures += 1
    print(f"{len(sources()) - failures} of {len(sources())} sources are in {FOLDER}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
