"""PostgreSQL does not keep a table's SQL, so this query rebuilds it in SQLAlchemy's form."""

DEFINITIONS = """
WITH own AS (
    SELECT oid, relname::text AS name, relkind, relrowsecurity FROM pg_class
    WHERE relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
        AND relkind IN ('r', 'p', 'v')
)
SELECT name, CASE relkind WHEN 'v' THEN 'view' ELSE 'table' END, name, concat_ws(
    ' ', 'CREATE TABLE', name,
    (
        SELECT string_agg(concat_ws(
            ' ', attname, format_type(atttypid, atttypmod),
            'COLLATE ' || nullif(collname, 'default'), CASE WHEN attnotnull THEN 'NOT NULL' END
        ), ', ' ORDER BY attnum)
        FROM pg_attribute LEFT JOIN pg_collation ON pg_collation.oid = attcollation
        WHERE attrelid = own.oid AND attnum > 0 AND NOT attisdropped
    ),
    (
        SELECT string_agg(pg_get_constraintdef(oid), ', ') FROM pg_constraint
        WHERE conrelid = own.oid AND contype <> 'n'
    )
) FROM own
UNION ALL
SELECT name, 'index', relname::text,
    regexp_replace(pg_get_indexdef(indexrelid), ' ON .* USING btree ', ' ON ' || name || ' ')
FROM own JOIN pg_index ON indrelid = own.oid JOIN pg_class ON pg_class.oid = indexrelid
WHERE indisvalid
UNION ALL
SELECT name, 'trigger', tgname::text, '' FROM own JOIN pg_trigger ON tgrelid = own.oid
WHERE NOT tgisinternal
UNION ALL
SELECT name, 'rule', rulename::text, '' FROM own JOIN pg_rewrite ON ev_class = own.oid
UNION ALL
SELECT name, 'setting', 'row level security', '' FROM own WHERE relrowsecurity
UNION ALL
SELECT name, 'child table', inhrelid::regclass::text, ''
FROM own JOIN pg_inherits ON inhparent = own.oid
"""
