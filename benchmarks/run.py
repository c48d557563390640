"""Print the benchmarks as Markdown tables: ``python benchmarks/run.py [NAME ...]``, by default all."""

import sys

import against_auto
import explorers
import in_browser
import pages
import solvers


def wanted(name: str) -> bool:
    """Whether the command line asks for this benchmark."""
    return name in sys.argv or len(sys.argv) == 1


def main() -> None:
    """Run them."""
    print("| Work | Peer | Peer's time ÷ ours: median (range) | Accuracy |\n|---|---|---|---|")
    for row in solvers.rows(wanted):
        print(row, flush=True)
    if wanted("growth"):
        print("\n| Ten times the work | Time | Peak memory |\n|---|---|---|", *solvers.growth(), sep="\n")
    if wanted("auto"):
        print("", *against_auto.table(), sep="\n", flush=True)
    if wanted("explorers"):
        print("\n| Explorer | Median redraw | Peer's time ÷ ours |\n|---|---|---|")
        for name, ours, peer in explorers.redraws():
            print(f"| {name} | {ours:.1f} ms | {peer / ours:.0f}× |", flush=True)
    if wanted("workbench"):
        header = "\n| Model | First answer ÷ the command's time | First answer | A later answer | A claim |"
        print(header, "|---|---|---|---|---|", *in_browser.rows(), sep="\n")
        header = "\n| Download | As stored | From a server that compresses |"
        print(header, "|---|---|---|", *in_browser.sizes(), sep="\n")
    if wanted("pages"):
        print("\n| Page | Time to load and typeset ÷ the front page's |\n|---|---|")
        for name, ratio in pages.loads():
            print(f"| {name} | {ratio:.1f}× |", flush=True)


if __name__ == "__main__":
    main()
