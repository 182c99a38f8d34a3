"""The commands that keep a design live, and those that look after Neo4j."""

import typer

from kdst_stream.cli import db, demo, designs, topology, watch

_PANEL = "Neo4j"


def register(app: typer.Typer) -> None:
    app.command()(watch.watch)
    app.command()(demo.demo)
    app.command("import", rich_help_panel=_PANEL)(topology.import_)
    for command in topology.edit, designs.status, designs.verify, designs.drop:
        app.command(rich_help_panel=_PANEL)(command)
    app.add_typer(db.app, name="db", rich_help_panel=_PANEL)
