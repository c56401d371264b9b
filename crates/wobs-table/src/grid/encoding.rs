//! Text in any encoding as UTF-8 with one kind of line end.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{TableError, quote};
use crate::notes::Notes;
use crate::options::OpenOptions;
use crate::remedy::Remedy;

/// Bytes looked at to tell UTF-16 and binary files from other text.
const OPENING: usize = 4096;
/// Lines with other than ASCII from which a code page is guessed.
const TELLING_LINES: usize = 2000;

/// The text, in which every line, the last too, ends with a line feed.
pub(super) fn decode(
    mut bytes: Vec<u8>,
    options: &OpenOptions,
    notes: &mut Notes,
) -> Result<String, TableError> {
    let named = |label: &String| {
        Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            let examples: &str = "such as utf-8, utf-16le, windows-1252 or shift_jis";
            TableError::BadOptions(format!("--encoding {} is not one {examples}", quote(label)))
        })
    };
    let given: Option<&Encoding> = options.encoding.as_ref().map(named).transpose()?;
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(TableError::Unreadable("it is UTF-32 text; save it as UTF-8".into()));
    }
    let marked: Option<(&Encoding, usize)> = Encoding::for_bom(&bytes);
    bytes.drain(..marked.map_or(0, |(_, length)| length));
    let known: Option<&Encoding> =
        marked.map(|(encoding, _)| encoding).or(given).or_else(|| unmarked_utf16(&bytes));
    let mut text: String = match known.filter(|&encoding| encoding != UTF_8) {
        Some(encoding) => {
            notes.decide("encoding", encoding.name());
            convert(&bytes, encoding)?
        }
        None => {
            refuse_binary(&bytes)?;
            match String::from_utf8(bytes) {
                Ok(text) => {
                    notes.decide("encoding", "UTF-8");
                    text
                }
                Err(error) if given.is_some() => convert(error.as_bytes(), UTF_8)?,
                Err(error) => guess(error.as_bytes(), notes)?,
            }
        }
    };
    if has_lone_return(text.as_bytes()) {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    if !text.ends_with('\n') {
        text.push('\n');
    }
    Ok(text)
}

fn has_lone_return(text: &[u8]) -> bool {
    memchr::memchr_iter(b'\r', text).any(|at| text.get(at + 1) != Some(&b'\n'))
}

/// In UTF-16 every other byte of digits and separators is 0.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let opening: &[u8] = &bytes[..bytes.len().min(OPENING)];
    let zeros =
        |side: usize| opening.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let is_side =
        |side: usize| zeros(side) > opening.len() / 4 && zeros(1 - side) < zeros(side) / 8;
    if is_side(1) { Some(UTF_16LE) } else { is_side(0).then_some(UTF_16BE) }
}

fn refuse_binary(bytes: &[u8]) -> Result<(), TableError> {
    let opening: &[u8] = &bytes[..bytes.len().min(OPENING)];
    // NUL is left out: fixed-width exports pad their fields with it.
    let controls: usize = opening.iter().filter(|byte| matches!(byte, 1..=8 | 14..=25)).count();
    if controls > 4 && controls > opening.len() / 50 {
        return Err(TableError::Unreadable("it is not text, xlsx, Parquet or Arrow".into()));
    }
    Ok(())
}

/// Damaged characters are refused: replacing them could make two units' names one.
fn convert(bytes: &[u8], encoding: &'static Encoding) -> Result<String, TableError> {
    let (text, is_damaged) = encoding.decode_without_bom_handling(bytes);
    if is_damaged {
        let row: usize = text.lines().take_while(|line| !line.contains('\u{fffd}')).count() + 1;
        let cause = format!("row {row} is not valid {}", encoding.name());
        return Err(TableError::unclear(cause, [Remedy::new("").ask("encoding", "NAME")]));
    }
    Ok(text.into_owned())
}

/// Reads text that is not valid UTF-8.
fn guess(bytes: &[u8], notes: &mut Notes) -> Result<String, TableError> {
    let telling = || bytes.split(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    let (mut sound, mut stray): (usize, usize) = (0, 0);
    for chunk in telling().take(TELLING_LINES).flat_map(|line| line.utf8_chunks()) {
        sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    // Legacy text forms valid UTF-8 sequences only now and then, by chance.
    let (text, name): (String, String) = if sound >= stray {
        let mut text = String::with_capacity(bytes.len() + 1);
        for chunk in bytes.utf8_chunks() {
            text.push_str(chunk.valid());
            text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
        }
        (text, "UTF-8 with stray bytes of windows-1252".into())
    } else {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        for line in telling().take(TELLING_LINES) {
            detector.feed(line, false);
            detector.feed(b"\n", false);
        }
        let encoding: &Encoding = detector.guess(None, Utf8Detection::Deny);
        (convert(bytes, encoding)?, encoding.name().into())
    };
    notes.decide("encoding", format!("{name} (guessed)"));
    let remedy = Remedy::new("if names look wrong").ask("encoding", "NAME");
    notes.assume("encoding_guessed", format!("the text is read as {name}"), [remedy]);
    Ok(text)
}
