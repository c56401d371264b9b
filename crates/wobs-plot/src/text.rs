//! Making users' text fit, and keeping it from becoming markup.

use crate::metrics::advance;
use crate::words::escape_controls;

/// The text as the content of an element or a quoted attribute, in XML and in HTML.
pub(crate) fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in escape_controls(text).chars() {
        match character {
            '&' => safe += "&amp;",
            '<' => safe += "&lt;",
            '>' => safe += "&gt;",
            '"' => safe += "&quot;",
            '\'' => safe += "&#39;",
            // XML has no way to write these two.
            '\u{fffe}' | '\u{ffff}' => safe.push(char::REPLACEMENT_CHARACTER),
            other => safe.push(other),
        }
    }
    safe
}

/// In pixels, at a font size in pixels.
pub(crate) fn width(text: &str, size: f64) -> f64 {
    size * text.chars().map(advance).sum::<f64>()
}

/// As many of the characters as fit.
fn fitting(characters: impl Iterator<Item = char>, size: f64, mut room: f64) -> Vec<char> {
    let fits = |character: &char| {
        room -= size * advance(*character);
        room >= 0.0
    };
    characters.take_while(fits).collect()
}

/// The text on one line. A long one loses its middle, since names often differ only at the end.
pub(crate) fn shortened(text: &str, size: f64, room: f64) -> String {
    let text: String = escape_controls(text);
    if width(&text, size) <= room {
        return text;
    }
    let left: f64 = room - width("…", size);
    let tail: Vec<char> = fitting(text.chars().rev(), size, 0.4 * left);
    let tail: String = tail.into_iter().rev().collect();
    let head: Vec<char> = fitting(text.chars(), size, left - width(&tail, size));
    format!("{}…{tail}", String::from_iter(head))
}

/// The text on at most `most` lines, broken at spaces where it has any.
pub(crate) fn wrapped(text: &str, size: f64, room: f64, most: usize) -> Vec<String> {
    let text: String = escape_controls(text);
    let (mut rest, mut lines): (&str, Vec<String>) = (text.trim(), Vec::new());
    while !rest.is_empty() {
        let end: usize = fitting(rest.chars(), size, room).iter().map(|c| c.len_utf8()).sum();
        if end == rest.len() || end == 0 || lines.len() + 1 == most {
            lines.push(shortened(rest, size, room));
            break;
        }
        let space = if rest[end..].starts_with(' ') { Some(end) } else { rest[..end].rfind(' ') };
        let (line, after) = rest.split_at(space.filter(|space| 2 * space > end).unwrap_or(end));
        lines.push(line.into());
        rest = after.trim_start();
    }
    lines
}
