//! Damaged containers give a table or an error, never a panic. For a long search, run
//! `WOBS_FUZZ_CASES=100000 cargo test -p wobs-table --test table fuzz -- --ignored`.

use std::panic::catch_unwind;
use std::path::Path;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{RngSeed, TestRunner};

use crate::workbooks::{unzipped, zipped};
use crate::*;

const TEXTS: [&str; 4] = [
    "a;date;month;c\nA;2024-01-15 00:00 CET;May-24;1,5\nA;45326;05/2024;2\nTotal A;;;3,5\n;;;3,5\n\nSource: é\n",
    "Lot,Made,1,2\n2024-01,200,2,3\n2024M02,300,,1\nSumme,500,2,4\n",
    "\"date\"\t\"b\"  c\n20240115000000\t\"3\\\" é\"\t20240131T083000Z\n202401\t1er févr. 2024 2:30 PM +01:00\t05.2024\n",
    "x\n2024-10-27T02:30+02:00[Europe/Berlin]\n9999-12-31 23:59:60 UTC-23\n31 de enero de 24\n",
];

const SCRAPS: [&[u8]; 20] = [
    b"\0",
    b"\xff\xff\xff\x7f",
    b"\xff\xff\xff\xff",
    b"\x80",
    b"0",
    b"9",
    b"-",
    b"e308",
    b"4294967295",
    b"1048576",
    b"\"",
    b"\n",
    b",",
    b";",
    b" ",
    b"Total",
    "é".as_bytes(),
    "年".as_bytes(),
    b"XFD",
    b"+",
];

fn seeds() -> Vec<Vec<u8>> {
    let fixed: [&[u8]; 5] = [
        arrow::PANDAS,
        arrow::DUCKDB,
        arrow::INT96,
        include_bytes!("../files/xlwt.xls"),
        include_bytes!("../files/readstat.xpt"),
    ];
    let made = [
        xpt::trial(),
        sheets::report(),
        workbooks::ods_log(),
        workbooks::xlsb_log(),
        zipped(&[("a.csv", TEXTS[0])]),
    ];
    let stored = fixed.into_iter().chain(arrow::POLARS).chain(TEXTS.map(str::as_bytes));
    stored.map(Vec::from).chain(made).collect()
}

type Edit = (u8, Index, &'static [u8], u8);

fn edit(file: &mut Vec<u8>, edits: &[Edit]) {
    // Binary formats are mostly refused at once if their length changes.
    let kinds = if str::from_utf8(file).is_ok() && !file.contains(&0) { 5 } else { 3 };
    for &(kind, place, scrap, byte) in edits {
        let from = place.index(file.len() + 1);
        let (length, new) = match kind % kinds {
            0 => (1, vec![byte]),
            1 => (1, vec![file.get(from).unwrap_or(&0) ^ (1 << (byte % 8))]),
            2 => (scrap.len(), scrap.into()),
            3 => (0, scrap.into()),
            _ => (usize::from(byte % 12), Vec::new()),
        };
        file.splice(from..(from + length).min(file.len()), new);
    }
}

/// Mostly a part within an archive is damaged, since its checksum would give away any other change.
fn mutant(seed: &[u8], part: Index, edits: &[Edit]) -> Vec<u8> {
    if seed.starts_with(b"PK") && !edits[0].3.is_multiple_of(5) {
        let mut parts = unzipped(seed);
        parts.retain(|(name, _)| !name.starts_with("docProps") && !name.contains("theme"));
        edit(&mut part.get_mut(&mut parts).1, edits);
        return zipped(&parts);
    }
    let mut file = seed.to_vec();
    edit(&mut file, edits);
    file
}

/// Reads every column in every way, and checks what holds for any table.
fn read_all(bytes: &[u8]) {
    let Ok(mut file) = try_open(Source::Bytes(bytes.into()), &OpenOptions::default()) else {
        return;
    };
    assert_eq!(file.grid.preview.len(), file.grid.names.len());
    let mut columns = Vec::new();
    for column in 0..file.grid.names.len().min(20) {
        let wanted = [(column, Want::Text), (column, Want::Numbers)];
        let Ok(mut loaded) = file.grid.load(&wanted, &mut file.notes) else { continue };
        assert!(
            matches!(&loaded.columns[0], Raw::Text(text) if text.iter().count() == loaded.rows.len())
        );
        let times =
            file.grid.times((column, loaded.columns.remove(1)), &loaded.rows, &mut file.notes);
        columns.extend(times.map(|times| (times, loaded.rows)));
    }
    for at in 0..columns.len() {
        for (width, unit) in [(1, TimeUnit::Days), (2, TimeUnit::Hours)] {
            let mut some: Vec<_> = columns[at..].iter().take(width).cloned().collect();
            let mut paired: Vec<_> =
                some.iter_mut().map(|(times, rows)| (times, &rows[..])).collect();
            if settle(&mut paired, None, unit, &mut file.notes).is_ok() {
                assert_eq!(some[0].0.numbers.values.len(), some[0].1.len());
                assert!(!some[0].0.numbers.values.iter().any(|value| value.is_infinite()));
            }
        }
    }
}

/// Each input is saved before it is read, so that one which ends the process can be found too.
fn search(config: ProptestConfig) {
    wobs_table::silence_caught_panics();
    let seeds = seeds();
    let saved = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("mutant-{}", config.cases));
    let edits = prop::collection::vec(
        (any::<u8>(), any::<Index>(), select(&SCRAPS[..]), any::<u8>()),
        1..5,
    );
    let mut runner = TestRunner::new(ProptestConfig {
        failure_persistence: None,
        max_shrink_iters: 0,
        ..config
    });
    let outcome = runner.run(&(any::<Index>(), any::<Index>(), edits), |(seed, part, edits)| {
        let file = mutant(&seeds[seed.index(seeds.len())], part, &edits);
        std::fs::write(&saved, &file).unwrap();
        prop_assert!(catch_unwind(|| read_all(&file)).is_ok());
        Ok(())
    });
    assert!(outcome.is_ok(), "the file is {}", saved.display());
}

#[test]
fn damaged_containers_never_panic() {
    search(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(3), ..Default::default() });
}

#[test]
#[ignore = "a long search with a new seed"]
fn fuzz() {
    let cases = std::env::var("WOBS_FUZZ_CASES").map_or(20_000, |cases| cases.parse().unwrap());
    search(ProptestConfig { cases, ..Default::default() });
}
