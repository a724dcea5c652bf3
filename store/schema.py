"""The journal's schema, as the steps that build it.

`PRAGMA user_version` counts the steps applied. A released step never changes: add another.
Times are Unix milliseconds; `hour` is hours since 1970, UTC; `asset` is `assets.key`.
"""

APPLICATION_ID = 0x57575443

MIGRATIONS = (
    """
    CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;

    -- `revision` rises whenever the forecast must be made again, whichever process caused it.
    -- Retention has dropped readings from `pruned_from_ms` up to `pruned_before_ms`.
    CREATE TABLE assets (
        key INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, first_seen_ms INTEGER NOT NULL,
        revision INTEGER NOT NULL DEFAULT 0, ledger_basis TEXT NOT NULL DEFAULT '',
        pruned_from_ms INTEGER NOT NULL DEFAULT 0, pruned_before_ms INTEGER NOT NULL DEFAULT 0,
        out_of_service TEXT
    );

    CREATE TABLE readings (
        asset INTEGER NOT NULL, ts_ms INTEGER NOT NULL,
        power_kw REAL, speed_rpm REAL, flow_m3h REAL, load_kn REAL, pressure_mpa REAL,
        torque_nm REAL, current_a REAL, voltage_v REAL, power_factor REAL, load_pct REAL,
        frequency_hz REAL,
        PRIMARY KEY (asset, ts_ms)
    ) WITHOUT ROWID;

    -- Hours whose readings changed since the ledger counted them. `stamp` differs on each change.
    CREATE TABLE unsettled (
        asset INTEGER NOT NULL, hour INTEGER NOT NULL, stamp INTEGER NOT NULL,
        PRIMARY KEY (asset, hour)
    ) WITHOUT ROWID;

    -- The readings' outbox: spans, both ends included, that the history server may not have.
    -- Intake widens the rows with claimed = 0; the forwarder owns, and numbers, the others.
    CREATE TABLE unsent (
        claimed INTEGER NOT NULL DEFAULT 0, asset INTEGER NOT NULL, hour INTEGER NOT NULL,
        from_ms INTEGER NOT NULL, to_ms INTEGER NOT NULL,
        PRIMARY KEY (claimed, hour, asset)
    ) WITHOUT ROWID;

    CREATE TABLE ledger (
        asset INTEGER NOT NULL, span_h INTEGER NOT NULL, hour INTEGER NOT NULL, usage BLOB NOT NULL,
        UNIQUE (asset, span_h, hour)
    );

    CREATE TABLE records (
        id INTEGER PRIMARY KEY, asset INTEGER NOT NULL, kind TEXT NOT NULL, ts_ms INTEGER NOT NULL,
        entry TEXT NOT NULL, author TEXT NOT NULL, note TEXT NOT NULL, entered_ms INTEGER NOT NULL,
        import_id INTEGER
    );
    CREATE INDEX records_by_time ON records (asset, ts_ms);
    CREATE TABLE voids (
        id INTEGER PRIMARY KEY, record INTEGER NOT NULL UNIQUE REFERENCES records,
        author TEXT NOT NULL, reason TEXT NOT NULL, ts_ms INTEGER NOT NULL
    );

    -- `retracted` is set once the history server has dealt with the undoing.
    CREATE TABLE imports (
        id INTEGER PRIMARY KEY, asset INTEGER NOT NULL, name TEXT NOT NULL, author TEXT NOT NULL,
        ts_ms INTEGER NOT NULL, summary TEXT NOT NULL DEFAULT '{}', undone_ms INTEGER,
        retracted INTEGER NOT NULL DEFAULT 0
    );
    CREATE TABLE import_cells (
        id INTEGER PRIMARY KEY, import_id INTEGER NOT NULL REFERENCES imports, cells BLOB NOT NULL
    );
    CREATE INDEX import_cells_by_import ON import_cells (import_id);

    CREATE TABLE rejects (
        id INTEGER PRIMARY KEY, ts_ms INTEGER NOT NULL, source TEXT NOT NULL, reason TEXT NOT NULL,
        payload TEXT NOT NULL, asset TEXT
    );

    CREATE TABLE alarms (
        id INTEGER PRIMARY KEY, asset TEXT NOT NULL, closed INTEGER NOT NULL, body TEXT NOT NULL
    );
    CREATE INDEX alarms_open ON alarms (id) WHERE NOT closed;
    CREATE TABLE alarm_events (
        id INTEGER PRIMARY KEY, alarm INTEGER NOT NULL REFERENCES alarms, ts_ms INTEGER NOT NULL,
        event TEXT NOT NULL, author TEXT NOT NULL, note TEXT NOT NULL
    );
    CREATE INDEX alarm_events_by_alarm ON alarm_events (alarm);

    CREATE TABLE outbox (
        id INTEGER PRIMARY KEY AUTOINCREMENT, channel TEXT NOT NULL, subject TEXT NOT NULL,
        body TEXT NOT NULL, ts_ms INTEGER NOT NULL
    );
    CREATE INDEX outbox_by_channel ON outbox (channel, id);

    CREATE TABLE forecasts (
        asset INTEGER PRIMARY KEY, revision INTEGER NOT NULL, made_ms INTEGER NOT NULL,
        headline TEXT NOT NULL, body TEXT NOT NULL
    );
    CREATE TABLE past_forecasts (
        id INTEGER PRIMARY KEY, asset INTEGER NOT NULL, made_ms INTEGER NOT NULL,
        body TEXT NOT NULL
    );
    CREATE INDEX past_forecasts_by_time ON past_forecasts (asset, made_ms);

    -- Append-only; the newest row of a job counts, and a null `at_ms` takes the pin away.
    CREATE TABLE pins (
        id INTEGER PRIMARY KEY, asset INTEGER NOT NULL, job TEXT NOT NULL, at_ms INTEGER,
        author TEXT NOT NULL, note TEXT NOT NULL, ts_ms INTEGER NOT NULL
    );

    CREATE TABLE tokens (
        name TEXT PRIMARY KEY, role TEXT NOT NULL, sha256 TEXT NOT NULL UNIQUE,
        made_ms INTEGER NOT NULL
    );
    CREATE TABLE sign_ins (
        sha256 TEXT PRIMARY KEY, token TEXT NOT NULL REFERENCES tokens ON DELETE CASCADE,
        expires_ms INTEGER NOT NULL
    );
    """,
    """
    -- `date_only`: the sender gave a day and no time, so `ts_ms` does not order it within that day.
    ALTER TABLE records ADD COLUMN date_only INTEGER NOT NULL DEFAULT 0;
    -- Someone has answered the query of a record: it is right as it stands.
    CREATE TABLE confirmations (
        record INTEGER PRIMARY KEY REFERENCES records,
        author TEXT NOT NULL, note TEXT NOT NULL, ts_ms INTEGER NOT NULL
    );
    """,
    """
    -- `readings/upgrade.py` packs these rows into blocks, a part at a time, and drops the table.
    ALTER TABLE readings RENAME TO readings_1_0;

    -- One row for each commit of intake (`readings/arrivals.py`). Of an asset's readings in them,
    -- those up to the id `packed_arrival` are in its blocks, and no longer count.
    CREATE TABLE arrivals (id INTEGER PRIMARY KEY, body BLOB NOT NULL);
    ALTER TABLE assets ADD COLUMN packed_arrival INTEGER NOT NULL DEFAULT 0;
    INSERT INTO settings VALUES ('marked_arrival', '0');

    -- `signals` is a JSON list of the names of the columns in `body` (`readings/block_format.py`).
    CREATE TABLE blocks (
        id INTEGER PRIMARY KEY, asset INTEGER NOT NULL, first_ms INTEGER NOT NULL,
        last_ms INTEGER NOT NULL, readings INTEGER NOT NULL, signals TEXT NOT NULL,
        body BLOB NOT NULL
    );
    CREATE UNIQUE INDEX blocks_by_time ON blocks (asset, last_ms);

    -- The first history server is sent everything, so nothing need be noted until there is one.
    DELETE FROM unsent WHERE NOT EXISTS (SELECT 1 FROM settings WHERE key = 'history_target');
    """,
    """
    -- How many of the asset's revisions since this forecast came from late readings alone.
    ALTER TABLE forecasts ADD COLUMN late_revisions INTEGER NOT NULL DEFAULT 0;

    -- Spans, `to_ms` excluded, from which values were taken that the history server may still hold.
    CREATE TABLE withdrawals (
        id INTEGER PRIMARY KEY AUTOINCREMENT, asset INTEGER NOT NULL, signal TEXT NOT NULL,
        from_ms INTEGER NOT NULL, to_ms INTEGER NOT NULL
    );
    """,
    """
    -- A signal's `readings` values in `from_ms <= ts < to_ms` were moved to `voided_values`, in the
    -- form of a block's body.
    CREATE TABLE voided_spans (
        id INTEGER PRIMARY KEY, asset INTEGER NOT NULL, signal TEXT NOT NULL,
        from_ms INTEGER NOT NULL, to_ms INTEGER NOT NULL, readings INTEGER NOT NULL DEFAULT 0,
        author TEXT NOT NULL, reason TEXT NOT NULL, ts_ms INTEGER NOT NULL,
        restored_by TEXT, restored_ms INTEGER
    );
    CREATE TABLE voided_values (
        id INTEGER PRIMARY KEY, span INTEGER NOT NULL REFERENCES voided_spans, body BLOB NOT NULL
    );
    CREATE INDEX voided_values_by_span ON voided_values (span);
    """,
    """
    -- Append-only; the newest row of a job counts. `body` is JSON (`releases.py`).
    CREATE TABLE releases (
        id INTEGER PRIMARY KEY, asset INTEGER NOT NULL, job TEXT NOT NULL, body TEXT NOT NULL
    );
    CREATE INDEX releases_by_asset ON releases (asset);
    CREATE INDEX pins_by_asset ON pins (asset);
    CREATE TABLE work_orders_told (job TEXT PRIMARY KEY, state TEXT NOT NULL) WITHOUT ROWID;

    -- The stock is never stored: it follows from these two and the records (`stock.py`).
    CREATE TABLE stock_counts (
        id INTEGER PRIMARY KEY, spare TEXT NOT NULL, quantity INTEGER NOT NULL,
        written INTEGER NOT NULL, last_record INTEGER NOT NULL, author TEXT NOT NULL,
        note TEXT NOT NULL, ts_ms INTEGER NOT NULL
    );
    CREATE TABLE purchases (
        id INTEGER PRIMARY KEY, spare TEXT NOT NULL, quantity INTEGER NOT NULL,
        reference TEXT NOT NULL, expected TEXT NOT NULL, author TEXT NOT NULL,
        ts_ms INTEGER NOT NULL, state TEXT NOT NULL, closed_by TEXT, closed_ms INTEGER,
        onto_count INTEGER REFERENCES stock_counts
    );

    -- `asset` is an asset's id here, or null for the whole site.
    CREATE TABLE window_edits (
        id INTEGER PRIMARY KEY, asset TEXT, action TEXT NOT NULL, body TEXT NOT NULL,
        author TEXT NOT NULL, ts_ms INTEGER NOT NULL, undone_by TEXT, undone_ms INTEGER
    );
    CREATE TABLE past_plans (id INTEGER PRIMARY KEY, made_ms INTEGER NOT NULL, body TEXT NOT NULL);

    -- Why the old parts came out, and what the new ones are made of.
    CREATE TABLE replacement_details (
        record INTEGER PRIMARY KEY REFERENCES records, reason TEXT NOT NULL, material TEXT NOT NULL
    );
    """,
    """
    -- A file of several assets is an import for each; `part_of` is the id of the first.
    ALTER TABLE imports ADD COLUMN part_of INTEGER;
    """,
    """
    -- A declared signal's levels while running, by UTC day (`signal_levels.py`).
    CREATE TABLE signal_levels (
        asset INTEGER NOT NULL, signal TEXT NOT NULL, day INTEGER NOT NULL, body BLOB NOT NULL
    );
    CREATE UNIQUE INDEX signal_levels_by_day ON signal_levels (asset, signal, day);
    """,
    """
    -- Hours among those that retention has dropped, which lost no reading (`dropped_hours.py`).
    CREATE TABLE recountable_hours (
        asset INTEGER NOT NULL, hour INTEGER NOT NULL, PRIMARY KEY (asset, hour)
    ) WITHOUT ROWID;

    -- What retention had dropped when an asset was renamed; the history server has it under `id`.
    CREATE TABLE dropped_under_former_ids (
        asset INTEGER NOT NULL, id TEXT NOT NULL, from_ms INTEGER NOT NULL, to_ms INTEGER NOT NULL
    );
    """,
    """
    -- The causes of the queries that were answered, as a JSON list. Null stands for any cause.
    ALTER TABLE confirmations ADD COLUMN causes TEXT;
    """,
    """
    -- What was said of a position that got no new reading (`remarks.py`).
    CREATE TABLE remarks (
        id INTEGER PRIMARY KEY, asset INTEGER NOT NULL, ts_ms INTEGER NOT NULL,
        position TEXT NOT NULL, author TEXT NOT NULL, note TEXT NOT NULL,
        entered_ms INTEGER NOT NULL, voided_by TEXT, void_reason TEXT, voided_ms INTEGER
    );
    CREATE INDEX remarks_by_time ON remarks (asset, ts_ms);

    -- Each is of a record or of a remark. `body` comes last, so that a listing need not read it.
    CREATE TABLE photos (
        id INTEGER PRIMARY KEY, record INTEGER REFERENCES records,
        remark INTEGER REFERENCES remarks, sha256 TEXT NOT NULL, media_type TEXT NOT NULL,
        width_px INTEGER NOT NULL, height_px INTEGER NOT NULL, author TEXT NOT NULL,
        entered_ms INTEGER NOT NULL, body BLOB NOT NULL
    );
    CREATE INDEX photos_by_record ON photos (record);
    CREATE INDEX photos_by_remark ON photos (remark);

    -- A voided record, and the one that was entered in its place.
    CREATE TABLE corrections (
        record INTEGER PRIMARY KEY REFERENCES records,
        corrected_by INTEGER NOT NULL REFERENCES records
    );
    """,
)
