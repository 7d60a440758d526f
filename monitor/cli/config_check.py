"""`config check`."""

import typer

from monitor.cli.context import ConfigOption, settings_for
from monitor.cli.output import JsonOption, print_json

app = typer.Typer(help="Check the settings.", no_args_is_help=True)


@app.command()
def check(ctx: typer.Context, as_json: JsonOption = False, config: ConfigOption = None) -> None:
    """Check the settings and change nothing. Exit 2 if one is wrong, 1 if the database is away."""
    from monitor.operations.config_check import check_settings, tried
    from monitor.web.access import check_exposure

    settings = settings_for(ctx, config)
    listening = f"Listens on {settings.http.host} port {settings.http.port}."
    checks = [
        tried("http", lambda: check_exposure(settings.http), listening),
        *check_settings(settings),
    ]
    results = {each.result for each in checks}
    status = 2 if "error" in results else 1 if "unavailable" in results else 0
    if as_json:
        print_json({"ok": status == 0, "checks": checks, "settings": settings})
    else:
        for each in checks:
            print(f"{each.result:<11} {each.topic}: {each.message}")
    raise typer.Exit(status)
