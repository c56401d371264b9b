//! The fields of delimited text.
//!
//! The `csv` crate cannot start in the middle of a file, split on runs of blanks, or hand a number's
//! bytes to the parser without copying them, and reading is most of what a command spends.

use std::borrow::Cow;

use super::scan::{plain_length, short_decimal};
use crate::error::MAX_LINE;

/// The separator that stands for any run of blanks.
pub(super) const BLANKS: u8 = b' ';

/// A quoted field that runs over its line and does not close properly.
#[derive(Clone, Copy, Debug)]
pub(super) struct Unclosed;

/// A place in text that ends with a line feed.
pub(super) struct Cursor<'a> {
    text: &'a str,
    pub(super) at: usize,
    separator: u8,
    /// Whether the last field ended its record.
    pub(super) ended: bool,
    /// Line feeds passed inside quoted fields.
    pub(super) inner_lines: u32,
    /// The most separators seen in a quoted field of several lines.
    pub(super) inner_separators: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str, at: usize, separator: u8) -> Cursor<'a> {
        Cursor { text, at, separator, ended: false, inner_lines: 0, inner_separators: 0 }
    }

    #[inline(always)]
    fn byte(&self, at: usize) -> u8 {
        self.text.as_bytes().get(at).copied().unwrap_or(b'\n')
    }

    #[inline(always)]
    fn after_blanks(&self, mut at: usize) -> usize {
        while self.byte(at) <= b' '
            && self.byte(at) != b'\n'
            && (self.byte(at) != self.separator || self.separator == BLANKS)
        {
            at += 1;
        }
        at
    }

    /// Moves past the end of a field, if nothing but blanks lies between `at` and it.
    #[inline(always)]
    fn finish(&mut self, at: usize) -> bool {
        if self.byte(at) == self.separator && self.separator != BLANKS {
            (self.at, self.ended) = (at + 1, false);
            return true;
        }
        let next: usize = self.after_blanks(at);
        (self.at, self.ended) = match self.byte(next) {
            b'\n' => (next + 1, true),
            byte if byte == self.separator => (next + 1, false),
            _ if self.separator == BLANKS && next > at => (next, false),
            _ => return false,
        };
        true
    }

    /// The next field with its text, if it is a finite number and nothing else.
    #[inline(always)]
    pub(super) fn plain_number(&mut self) -> Option<(f64, &'a [u8])> {
        let rest: &[u8] = self.text.as_bytes().get(self.at..)?;
        let (value, length): (f64, usize) =
            short_decimal(rest).or_else(|| fast_float2::parse_partial(rest).ok())?;
        (value.is_finite() && self.finish(self.at + length)).then(|| (value, &rest[..length]))
    }

    /// The next field, without its quotes or the blanks around it.
    #[inline(always)]
    pub(super) fn field(&mut self) -> Result<Cow<'a, str>, Unclosed> {
        let from: usize = self.at;
        let to: usize = from
            + plain_length(self.text.as_bytes().get(from..).unwrap_or_default(), self.separator);
        let end: u8 = self.byte(to);
        match self.text.get(from..to) {
            Some(field) if end == b'\n' || end == self.separator && end != BLANKS => {
                (self.at, self.ended) = (to + 1, end == b'\n');
                Ok(Cow::Borrowed(field))
            }
            _ => self.any_field(),
        }
    }

    fn any_field(&mut self) -> Result<Cow<'a, str>, Unclosed> {
        let from: usize = self.after_blanks(self.at);
        if self.byte(from) == b'"'
            && let Some(field) = self.quoted(from + 1)?
        {
            return Ok(field);
        }
        let mut to: usize = from;
        if self.separator == BLANKS {
            while self.byte(to) > b' ' {
                to += 1;
            }
        } else {
            while self.byte(to) != self.separator && self.byte(to) != b'\n' {
                to += 1;
            }
        }
        self.finish(to);
        while to > from && self.byte(to - 1) <= b' ' {
            to -= 1;
        }
        Ok(Cow::Borrowed(self.text.get(from..to).unwrap_or_default()))
    }

    /// None if the quote is only part of the field, as in `"12" pipe`.
    fn quoted(&mut self, from: usize) -> Result<Option<Cow<'a, str>>, Unclosed> {
        let (mut to, mut lines, mut is_escaped): (usize, u32, bool) = (from, 0, false);
        loop {
            if to >= self.text.len() || to - from > MAX_LINE {
                return Err(Unclosed);
            }
            match self.byte(to) {
                b'"' if self.byte(to + 1) == b'"' => (to, is_escaped) = (to + 1, true),
                b'"' => break,
                b'\n' => lines += 1,
                _ => {}
            }
            to += 1;
        }
        if !self.finish(to + 1) {
            return if lines == 0 { Ok(None) } else { Err(Unclosed) };
        }
        let field: &str = self.text[from..to].trim_ascii();
        if lines > 0 {
            self.inner_lines += lines;
            let separators: usize = field.bytes().filter(|&byte| byte == self.separator).count();
            self.inner_separators = self.inner_separators.max(separators);
        }
        Ok(Some(if is_escaped { field.replace("\"\"", "\"").into() } else { field.into() }))
    }

    /// The line that starts here, without its end.
    pub(super) fn line(&self) -> &'a str {
        let rest: &str = self.text.get(self.at..).unwrap_or_default();
        &rest[..memchr::memchr(b'\n', rest.as_bytes()).unwrap_or(rest.len())]
    }

    /// Whether the line that starts here is a remark. One with a separator may be a unit such as `#12`.
    #[inline(always)]
    pub(super) fn is_at_comment(&self) -> bool {
        self.byte(self.at) == b'#'
            && match self.separator {
                BLANKS => matches!(self.byte(self.at + 1), b'#' | ..=b' '),
                separator => !self.line().as_bytes().contains(&separator),
            }
    }

    pub(super) fn skip_line(&mut self) {
        self.at += self.line().len() + 1;
    }
}
