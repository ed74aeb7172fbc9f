"""Draws the README's table of ratios as docs/images/ratios.svg. Run it from the root after changing the table."""

import re
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure


def main() -> None:
    rows = re.findall(r"^\| (.+?) \| (.+?) \| ([\d.]+)× \|$", Path("README.md").read_text(encoding="utf-8"), re.MULTILINE)[::-1]
    picture = Figure(figsize=(8, 0.5 + 0.42 * len(rows)), layout="constrained")
    axes = picture.subplots()
    bars = axes.barh([f"{problem}\nagainst {peer}" for problem, peer, _ in rows], [float(row[2]) - 1 for row in rows], left=1)
    axes.bar_label(bars, [f"{row[2]}×" for row in rows], padding=3)
    axes.set(xscale="log", xlim=(1, 300), xlabel="times as fast as the peer")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.tick_params(axis="y", labelsize=8)
    axes.spines[["top", "right"]].set_visible(False)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "0"}):
        picture.savefig("docs/images/ratios.svg", metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
