-- The aggregate in windows.
\i sql/include/setup.sql

CREATE TABLE readings AS
SELECT n, v, synth_enc(v) AS c
FROM generate_series(1, 600) AS n,
     LATERAL (SELECT CASE WHEN n % 50 > 5 THEN vector(n, 3) END) AS row(v);

CREATE FUNCTION check_window(source text, frame text, OUT rows bigint, OUT exact boolean)
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('SELECT count(*), bool_and(exact)
                    FROM (SELECT holds(sum(c) OVER w, plain_sum(v) OVER w) FROM %I WINDOW w AS (%s))
                        AS frames(exact)', source, frame)
    INTO rows, exact;
END $$;

SELECT check_window('readings', frame)
FROM unnest(ARRAY['PARTITION BY n % 3',
                  'ORDER BY n',
                  'ORDER BY n ROWS 3 PRECEDING',
                  'ORDER BY n ROWS CURRENT ROW',
                  'ORDER BY n ROWS BETWEEN 2 FOLLOWING AND 9 FOLLOWING',
                  'PARTITION BY n % 2 ORDER BY n / 7 GROUPS 1 PRECEDING',
                  'ORDER BY n ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING EXCLUDE CURRENT ROW']) AS frame;

-- Rows of each kind enter and leave the frame.
CREATE TABLE mixed AS
SELECT n, CASE n % 7 WHEN 1 THEN plain_rotate(v, 1) ELSE v END AS v,
       CASE n % 7 WHEN 1 THEN fhe_rotate(c, 1)
                  WHEN 2 THEN fhe_rerandomize(c)
                  WHEN 3 THEN synth_enc_numeric(v, 2, 2147483648)
                  WHEN 5 THEN fhe_mod_switch(c)
                  ELSE c END AS c
FROM readings WHERE n <= 40;
SELECT check_window('mixed', 'ORDER BY n ROWS 2 PRECEDING');

-- A row that leaves takes its bound with it: any three of these would overflow.
CREATE TABLE large AS
SELECT n, v, synth_enc(v, max_abs => 4000000000000000000) AS c
FROM generate_series(1, 20) AS n, vector(n, 2) AS v;
SELECT check_window('large', 'ORDER BY n ROWS 1 PRECEDING');

-- A sliding frame reads each row twice, however long it is. The executor believes the label STABLE,
-- and would not slide for a volatile argument.
CREATE SEQUENCE reads;
CREATE FUNCTION counted(c ciphertext) RETURNS ciphertext STABLE LANGUAGE plpgsql
    AS $$BEGIN PERFORM nextval('reads'); RETURN c; END$$;
SELECT count(total) = count(plain)
FROM (SELECT sum(counted(c)) OVER w, plain_sum(v) OVER w FROM readings
      WINDOW w AS (ORDER BY n ROWS 99 PRECEDING)) AS frames(total, plain);
SELECT currval('reads') = 600 + 500;
