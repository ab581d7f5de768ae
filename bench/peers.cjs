// Runs one workload on DuckDB or Polars, and prints its time and answer as JSON.
//   node peers.cjs duckdb|polars WORKLOAD INPUT OUTPUT THREADS [FORM]
// Each is told the column types, is timed inside the process, and gets its best time: of all its forms after a
// first run, or of two runs of the form that is named.
const fs = require("node:fs");

const [engine, workload, input, output, threads, chosen] = process.argv.slice(2);
const types = { ID: "I", STAND: "S", FMU: "S", SPECIES: "S", AGE: "I", AREA: "D", VOL: "D", HT: "D", STOCK: "D",
                SC: "I", YRORG: "I", LANDTYPE: "S" };
const codes = ["SB", "PJ", "BF"];
const pattern = "S[0-9A-F]*(AB|CD)[0-9].*";
const prices = Array.from({ length: 2000 }, (_, key) => [key, (key * 7) % 101]);

async function duckdb() {
  const { DuckDBInstance } = require("@duckdb/node-api");
  const settings = { threads, autoinstall_known_extensions: "false", autoload_known_extensions: "false" };
  const connection = await (await DuckDBInstance.create(":memory:", settings)).connect();
  const names = { I: "INTEGER", S: "VARCHAR", D: "DOUBLE" };
  const columns = Object.entries(types).map(([name, type]) => `${name}: '${names[type]}'`);
  const table = `read_csv('${input}', auto_detect = false, header = true, columns = {${columns}})`;
  const filter = "AGE >= 80 AND SPECIES IN ('SB', 'PJ', 'BF') AND AREA * VOL > 500";
  await connection.run(`CREATE TABLE prices AS FROM (VALUES ${prices.map((pair) => `(${pair})`)}) AS t(KEY, PRICE)`);
  const sql = {
    count: `SELECT count(*) FROM ${table} WHERE ${filter}`,
    write: `COPY (FROM ${table} WHERE ${filter}) TO '${output}'`,
    add: `COPY (SELECT *, AREA * VOL AS V, FMU || '_' || SPECIES AS K FROM ${table}) TO '${output}'`,
    group: `SELECT sum(AREA) FROM ${table} WHERE AGE >= 80 GROUP BY SPECIES ORDER BY SPECIES`,
    regex: `SELECT count(*) FROM ${table} WHERE regexp_full_match(STAND, '${pattern}')`,
    lookup: `SELECT sum(PRICE) FROM ${table} JOIN prices ON KEY = ID % 2000`,
    groups: `COPY (SELECT ID % 1000000 AS G, sum(AREA) AS A FROM ${table} GROUP BY G ORDER BY G) TO '${output}'`,
    // Not a workload: it tells whether two output files hold the same values in the same order.
    digest: `SELECT sum(hash(t) % 1000003 * n % 1000003) FROM (SELECT row_number() OVER () AS n, * FROM (SELECT
             COLUMNS(c -> c IN ('STAND', 'FMU', 'SPECIES', 'LANDTYPE', 'K', 'G')), round(COLUMNS(c -> c NOT IN
             ('STAND', 'FMU', 'SPECIES', 'LANDTYPE', 'K', 'G'))::DOUBLE, 6) FROM read_csv('${input}', all_varchar = true))) t`,
  }[workload];
  return [async () => (await connection.runAndReadAll(sql)).getRows().map((row) => Number(row[0]))];
}

async function polars() {
  process.env.POLARS_MAX_THREADS = threads;
  const pl = require("nodejs-polars");
  const names = { I: pl.Int32, S: pl.Utf8, D: pl.Float64 };
  const schema = Object.fromEntries(Object.entries(types).map(([name, type]) => [name, names[type]]));
  const scan = () => pl.scanCSV(input, { schema });
  const [age, species, volume] = [pl.col("AGE"), pl.col("SPECIES"), pl.col("AREA").mul(pl.col("VOL"))];
  const whole = (value) => pl.lit(value).cast(pl.Int32);  // a plain JavaScript number would widen the column
  const memberships = [species.isIn(codes), codes.map((code) => species.eq(pl.lit(code))).reduce((a, b) => a.or(b))];
  const filters = memberships.map((membership) => age.gtEq(whole(80)).and(membership).and(volume.gt(500)));
  const lastColumn = (frame) => frame.getColumns().at(-1).toArray().map(Number);
  const collected = (query) => [false, true].map((streaming) => async () => lastColumn(await query().collect({ streaming })));
  const written = (query) => [
    async () => void (await query().sinkCSV(output, { maintainOrder: true }).collect({ streaming: true })),
    async () => void (await query().collect()).writeCSV(output),
  ];
  return {
    count: () => filters.flatMap((filter) => collected(() => scan().select(filter.sum()))),
    write: () => written(() => scan().filter(filters[1])),
    add: () => written(() => scan().withColumns(volume.alias("V"), pl.concatString([pl.col("FMU"), species], "_").alias("K"))),
    group: () => collected(() => scan().filter(age.gtEq(whole(80))).groupBy("SPECIES").agg(pl.col("AREA").sum()).sort("SPECIES")),
    regex: () => collected(() => scan().select(pl.col("STAND").str.contains(`^(?:${pattern})$`).sum())),
    groups: () => written(() => scan().withColumns(pl.col("ID").modulo(whole(1000000)).alias("G"))
      .groupBy("G").agg(pl.col("AREA").sum().alias("A")).sort("G")),
    memory: () => {
      const frame = scan().select("AGE", "SPECIES", "AREA", "VOL").collectSync().rechunk();
      return filters.flatMap((filter) => collected(() => frame.lazy().select(filter.sum())));
    },
  }[workload]();
}

async function main() {
  const forms = await { duckdb, polars }[engine]();
  const turns = workload === "digest" ? [0] : chosen ? [Number(chosen), Number(chosen)] : [0, ...forms.keys()];
  let best = { seconds: Infinity };
  for (const form of turns) {
    if (workload !== "digest") fs.rmSync(output, { force: true });
    const start = process.hrtime.bigint();
    const answer = await forms[form]();
    const seconds = Number(process.hrtime.bigint() - start) / 1e9;
    if (seconds < best.seconds) best = { seconds, form, answer: answer ?? [] };
  }
  console.log(JSON.stringify(best));
}

main();
