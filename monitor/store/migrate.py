"""Bring a database up to this version's schema."""

from pathlib import Path

import sqlalchemy as sa

from monitor.model.errors import InputError

# Known here so that the usual start need not load Alembic. A test holds it to the migrations.
HEAD = "0006"

_MIGRATION_LOCK = 0x46414445  # any number that other users of the server are unlikely to take


def migrations_folder() -> Path:
    package = Path(__file__).resolve().parents[1]
    in_wheel = package / "migrations"
    return in_wheel if (in_wheel / "env.py").exists() else package.parent / "migrations"


def schema_revision(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table("alembic_version"):
        return None
    revision: str | None = connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
    return revision


def upgrade(connection: sa.Connection, revision: str = "head") -> None:
    """Run inside one write transaction, so that a crash leaves the old schema whole."""
    from alembic import command
    from alembic.config import Config

    if connection.dialect.name == "postgresql":
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(migrations_folder()).replace("%", "%%"))
    for named in (schema_revision(connection), revision):
        if named is not None and named != "head":
            check_known(named)
    command.upgrade(config, revision)


def check_known(found: str) -> None:
    from alembic.script import ScriptDirectory

    scripts = ScriptDirectory(str(migrations_folder())).walk_revisions()
    if found not in {script.revision for script in scripts}:
        raise InputError(
            f"The database has schema {found}, and this Fadewatch knows schemas up to {HEAD}. "
            "A newer version (or another program) wrote it, so it was left untouched. "
            "Upgrade Fadewatch, or set database_url to another database."
        )
