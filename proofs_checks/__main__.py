"""Print the table of findings."""

import json
from dataclasses import asdict

import click
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from proofs_checks import all_findings
from srwsym import InputError


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print a JSON list.")
def main(as_json: bool) -> None:
    """Check every claim of the paper."""
    try:
        findings = [asdict(finding) for finding in all_findings()]
    except InputError as missing_extra:
        raise click.UsageError(str(missing_extra)) from None
    if as_json:
        click.echo(json.dumps(findings, indent=1))
        return
    table = Table(*findings[0], box=box.HORIZONTALS, show_lines=True)
    for finding in findings:
        table.add_row(*map(Text, finding.values()))
    console = Console()
    console.width = console.width if console.is_terminal else 160
    console.print(table)


if __name__ == "__main__":
    main()
