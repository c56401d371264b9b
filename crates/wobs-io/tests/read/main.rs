//! The reader and the writers, through the public interface.

mod columns;
mod containers;
mod damaged;
mod dates;
mod decoys;
mod exports;
mod facts;
mod faults;
mod layouts;
mod output;
mod properties;
mod rivals;
mod shapes;
mod stretches;
mod text;
mod words;

use wobs_data::Sample;
use wobs_io::{Dataset, ReadError, ReadOptions, Source};

/// Sets options.
type Set<'a> = &'a dyn Fn(&mut ReadOptions);

const PLAIN: Set<'static> = &|_| {};

fn try_read(file: impl AsRef<[u8]>, set: Set<'_>) -> Result<Dataset, ReadError> {
    let mut options = ReadOptions::default();
    set(&mut options);
    wobs_io::read(Source::Bytes(file.as_ref().to_vec()), &options)
}

#[track_caller]
fn read(file: impl AsRef<[u8]>, set: Set<'_>) -> Dataset {
    match try_read(&file, set) {
        Ok(data) => data,
        Err(error) => panic!("{error}\nin:\n{}", String::from_utf8_lossy(file.as_ref())),
    }
}

/// Each unit as `name×copies[start,end]…:age*count$cost,…`, without the parts that are 1.
fn histories(sample: &Sample) -> Vec<String> {
    let unless_one = |mark: &str, value: f64| match value {
        1.0 => String::new(),
        _ => format!("{mark}{value}"),
    };
    let history = |unit: wobs_data::Unit<'_>| {
        let windows: String =
            unit.windows().iter().map(|w| format!("[{},{}]", w.start, w.end)).collect();
        let event = |e: &wobs_data::Event| {
            format!("{}{}{}", e.age, unless_one("*", e.count.into()), unless_one("$", e.cost))
        };
        let events: Vec<String> = unit.events().iter().map(event).collect();
        let colon = if events.is_empty() { "" } else { ":" };
        let copies = unless_one("×", unit.copies() as f64);
        format!("{}{copies}{windows}{colon}{}", unit.name(), events.join(","))
    };
    sample.units().map(history).collect()
}

/// Asserts what a file reads as.
#[track_caller]
fn reads(file: impl AsRef<[u8]>, set: Set<'_>, expected: &str) -> Dataset {
    let data = read(&file, set);
    let text = String::from_utf8_lossy(file.as_ref());
    assert_eq!(histories(&data.sample).join(" "), expected, "in:\n{text}");
    data
}

/// Asserts that a file is refused with a message that has each of `words`.
#[track_caller]
fn refuses(file: impl AsRef<[u8]>, set: Set<'_>, words: &[&str]) -> String {
    let message = match try_read(file, set) {
        Ok(data) => panic!("read as {:?}", histories(&data.sample)),
        Err(error) => error.to_string(),
    };
    for word in words {
        assert!(message.contains(word), "no `{word}` in: {message}");
    }
    message
}

#[track_caller]
fn warns(data: &Dataset, words: &str) {
    let warnings = &data.warnings;
    assert!(warnings.iter().any(|warning| warning.to_string().contains(words)), "{warnings:?}");
}

fn some(text: &str) -> Option<String> {
    Some(text.to_owned())
}

fn bytes(text: &str) -> Option<Source> {
    Some(Source::Bytes(text.into()))
}
