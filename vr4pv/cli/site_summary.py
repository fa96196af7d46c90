"""A site survey in the terminal."""

from pathlib import Path

from vr4pv.cli.terminal import print_rows, print_warnings
from vr4pv.output.site_tables import Rows, Summary, facing, light_rows, place, sun_rows


def print_survey(summary: Summary, folder: Path) -> None:
    print_warnings(summary["warnings"])
    period = summary["period"]
    print(f"{place(summary)}: {period['start'][:10]} to {period['end'][:10]}")
    planes = {"Best plane": summary["optimum"]}
    if summary["horizon"]:
        planes["With no horizon"] = summary["optimum_open"]
    if facing(summary["plane"]) != facing(summary["optimum"]):
        planes["This plane"] = summary["plane"]
    print_rows(
        (name, f"{facing(plane)}: {plane['irradiation_kwh_m2']:,.1f} kWh/m²")
        for name, plane in planes.items()
    )
    print(f"\nIrradiation in kWh/m² at {facing(summary['plane'])}")
    _print_table(light_rows(summary))
    print("\nThe best plane by month, and the sun on the 15th")
    _print_table(sun_rows(summary))
    print(f"\nThe charts are in {folder / 'site.html'}")


def _print_table(table: Rows) -> None:
    header, rows = table
    over_two_lines = (("", *name.split("\n"))[-2:] for name in header)
    lines = [line for line in zip(*over_two_lines, strict=True) if any(line)] + rows
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for first, *others in lines:
        cells = (cell.rjust(width) for cell, width in zip(others, widths[1:], strict=True))
        print(f"  {first:<{widths[0]}}  {'  '.join(cells)}".rstrip())
