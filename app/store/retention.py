"""Deletes jobs that ended long ago. Networks and routings stay, those that the jobs made included."""

import sqlalchemy as sa

from app.store.tables import jobs

BATCH = 500


def delete_old_jobs(connection: sa.Connection, age_s: float) -> int:
    """Delete one batch of the jobs that ended more than `age_s` ago, and return their number."""
    age = sa.cast(sa.extract("epoch", sa.func.now() - jobs.c.finished_at), sa.Float)  # NULL until the job ends.
    oldest = sa.select(jobs.c.id).where(age > age_s).order_by(jobs.c.position).limit(BATCH)
    # As a plain subquery it might be run more than once, and the batch would have no bound.
    batch = oldest.with_for_update(skip_locked=True).cte().prefix_with("MATERIALIZED")
    return connection.execute(jobs.delete().where(jobs.c.id.in_(sa.select(batch.c.id)))).rowcount
