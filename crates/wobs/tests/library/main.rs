//! The library as a program uses it. The command's tests hold its numbers.

mod combinations;
mod context;
mod data;
mod notices;
mod options;

use serde_json::Value;
use wobs::{Context, Document, Format, OptionSet, Source};

/// Three pumps at two sites. None is at risk from 40 to 50.
const PUMPS: &str = "\
unit,time,event,site,cause
a,0,Start,north,
a,10,fail,north,seal
a,30,fail,north,motor
a,40,End,north,
a,50,Start,north,
a,60,fail,north,seal
a,100,End,north,
b,20,fail,south,seal
b,40,End,south,
c,40,End,south,
";

fn text(table: &str) -> Source {
    Source::Bytes(table.into())
}

fn fixture(name: &str) -> Source {
    Source::from(&format!("{}/../../fixtures/{name}", env!("CARGO_MANIFEST_DIR")))
}

/// Options from the JSON that another language would send.
fn parsed<O: OptionSet>(options: Value) -> O {
    serde_json::from_value(options).unwrap()
}

fn written(document: &Document, format: Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    document.write(format, &mut bytes, &Context::new()).unwrap();
    bytes
}

fn as_json(document: &Document) -> Value {
    serde_json::from_slice(&written(document, Format::Json)).unwrap()
}
