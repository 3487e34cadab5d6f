"""Writes the page's files as C++.

usage: embed.py OUTPUT FILE...
"""

import sys
from pathlib import Path

TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}


def row(path: Path) -> str:
    data = path.read_bytes()
    text = "".join(chr(byte) if 32 <= byte < 127 and byte not in b'"\\?' else f"\\{byte:03o}" for byte in data)
    url = "/" if path.name == "index.html" else f"/{path.name}"
    return f'{{"{url}", "{TYPES[path.suffix]}; charset=utf-8", {{"{text}", {len(data)}}}}},\n'


def main(output: str, *files: str) -> None:
    rows = "".join(row(Path(name)) for name in files)
    Path(output).write_text('#include "service/web/assets.hpp"\n\nstd::span<const weir::web::Asset> weir::web::assets() {\n'
                            f"static constexpr Asset kAll[] = {{\n{rows}}};\nreturn kAll;\n}}\n")


main(*sys.argv[1:])
