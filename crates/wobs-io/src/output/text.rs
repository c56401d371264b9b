//! CSV and JSON.

use std::io::{self, Write};

use rayon::prelude::*;
use serde_json::{Map, Value};

use wobs_table::engine::push_number;
use wobs_table::{Cell, Table};

/// Rows formatted by one thread at a time: few enough for their text to stay in its cache.
const BLOCK_ROWS: usize = 2048;
/// Blocks that each thread formats between two writes.
const BLOCKS_PER_THREAD: usize = 4;

/// Formats blocks of rows in parallel, into buffers that are used again, while earlier ones are written.
fn write_rows(
    rows: usize,
    out: &mut (dyn Write + Send),
    format: impl Fn(usize, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    if rows <= BLOCK_ROWS {
        let mut buffer: Vec<u8> = Vec::new();
        (0..rows).for_each(|row| format(row, &mut buffer));
        return out.write_all(&buffer);
    }
    let blocks: usize = BLOCKS_PER_THREAD * rayon::current_num_threads();
    let fill = |first: usize, buffers: &mut [Vec<u8>]| {
        buffers.par_iter_mut().enumerate().for_each(|(block, shared)| {
            // Neighbouring buffers share a cache line, which each push would take from the other thread.
            let mut buffer: Vec<u8> = std::mem::take(shared);
            buffer.clear();
            let from: usize = first + block * BLOCK_ROWS;
            (from..rows.min(from + BLOCK_ROWS)).for_each(|row| format(row, &mut buffer));
            *shared = buffer;
        });
    };
    let mut write = |buffers: &[Vec<u8>]| buffers.iter().try_for_each(|own| out.write_all(own));
    let [mut ready, mut next]: [Vec<Vec<u8>>; 2] = [(); 2].map(|()| vec![Vec::new(); blocks]);
    // In a scope the pool's threads stay awake from one round to the next.
    rayon::scope(|_| {
        for first in (0..rows).step_by(BLOCK_ROWS * blocks) {
            rayon::join(|| write(&ready), || fill(first, &mut next)).0?;
            std::mem::swap(&mut ready, &mut next);
        }
        write(&ready)
    })
}

pub(super) fn write_delimited(
    table: &Table,
    separator: u8,
    is_terminal: bool,
    out: &mut (dyn Write + Send),
) -> io::Result<()> {
    let push_field = |text: &str, line: &mut Vec<u8>| match is_terminal {
        true => push_field(&spell_out_controls(text), line),
        false => push_field(text, line),
    };
    let mut header: Vec<u8> = Vec::new();
    for (name, _) in table.columns() {
        push_field(name, &mut header);
        header.push(separator);
    }
    end_line(&mut header);
    out.write_all(&header)?;
    write_rows(table.row_count(), out, |row, line| {
        for (_, column) in table.columns() {
            match column.get(row) {
                Cell::Number(f64::INFINITY) => line.extend(b"Inf"),
                Cell::Number(f64::NEG_INFINITY) => line.extend(b"-Inf"),
                Cell::Number(value) => push_number(value, line),
                Cell::Count(count) => line.extend(itoa::Buffer::new().format(count).as_bytes()),
                Cell::Flag(flag) => line.extend(flag.to_string().as_bytes()),
                Cell::Text(text) => push_field(text, line),
                _ => {}
            }
            line.push(separator);
        }
        end_line(line);
    })
}

/// The marks that turn the direction of writing count too, since they can reorder a whole line.
fn is_control(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn spell_out_controls(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match is_control(character) {
            true => shown.extend(character.escape_default()),
            false => shown.push(character),
        }
    }
    shown
}

/// JSON must escape only the control characters of ASCII. The others can occur only within strings.
pub(super) fn escape_json_controls(json: &str) -> String {
    let mut shown = String::with_capacity(json.len());
    for character in json.chars() {
        match character > ' ' && is_control(character) {
            true => shown.push_str(&format!("\\u{:04x}", u32::from(character))),
            false => shown.push(character),
        }
    }
    shown
}

/// Turns the last separator into the end of the line.
fn end_line(line: &mut [u8]) {
    if let Some(last) = line.last_mut() {
        *last = b'\n';
    }
}

fn push_field(text: &str, line: &mut Vec<u8>) {
    // A spreadsheet would run such a field as a formula; after an apostrophe it is text.
    let is_formula: bool = text.trim_start().starts_with(['=', '+', '-', '@'])
        && !text.parse::<f64>().is_ok_and(f64::is_finite);
    let is_special = |byte: u8| matches!(byte, b',' | b';' | b'"') || byte < b' ';
    if !is_formula && !text.bytes().any(is_special) {
        return line.extend(text.as_bytes());
    }
    line.extend(if is_formula { &b"\"'"[..] } else { b"\"" });
    line.extend(text.replace('"', "\"\"").as_bytes());
    line.push(b'"');
}

pub(super) fn write_json(
    head: &Map<String, Value>,
    tables: &[(String, Table)],
    out: &mut (dyn Write + Send),
) -> io::Result<()> {
    let head: String = serde_json::to_string_pretty(head)?;
    out.write_all(head.strip_suffix("\n}").unwrap_or(&head).as_bytes())?;
    for (key, table) in tables.iter().filter(|(key, _)| !key.is_empty()) {
        write!(out, ",\n  {}: [", Value::from(key.as_str()))?;
        let keys: Vec<String> =
            table.columns().map(|(name, _)| format!("{}: ", Value::from(name))).collect();
        write_rows(table.row_count(), out, |row, line| {
            line.extend(if row == 0 { &b"\n    {"[..] } else { b",\n    {" });
            for (index, (key, (_, column))) in keys.iter().zip(table.columns()).enumerate() {
                line.extend(if index == 0 { &b""[..] } else { b", " });
                line.extend(key.as_bytes());
                match column.get(row) {
                    Cell::Number(value) if value.is_finite() => push_number(value, line),
                    Cell::Count(count) => line.extend(itoa::Buffer::new().format(count).as_bytes()),
                    Cell::Flag(flag) => line.extend(flag.to_string().as_bytes()),
                    Cell::Text(text) => line.extend(Value::from(text).to_string().as_bytes()),
                    _ => line.extend(b"null"),
                }
            }
            line.push(b'}');
        })?;
        out.write_all(b"\n  ]")?;
    }
    out.write_all(b"\n}\n")
}
