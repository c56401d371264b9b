//! Text in any encoding as UTF-8 with one kind of line end.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{TableError, quote};
use crate::notes::Notes;
use crate::options::OpenOptions;
use crate::remedy::Remedy;
use crate::values::keyword;

const CP437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
    └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";
const CP850: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
    └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}";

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
    let page = options.encoding.as_deref().and_then(dos_page);
    if let Some((name, upper)) = page.filter(|_| Encoding::for_bom(&bytes).is_none()) {
        notes.decide("encoding", name);
        let upper: Vec<char> = upper.chars().collect();
        let letter =
            |&byte: &u8| byte.checked_sub(0x80).map_or(byte.into(), |at| upper[usize::from(at)]);
        return Ok(with_line_feeds(bytes.iter().map(letter).collect()));
    }
    let given = options.encoding.as_deref().filter(|_| page.is_none()).map(named).transpose()?;
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(TableError::Unreadable("it is UTF-32 text; save it as UTF-8".into()));
    }
    let marked: Option<(&Encoding, usize)> = Encoding::for_bom(&bytes);
    bytes.drain(..marked.map_or(0, |(_, length)| length));
    let known: Option<&Encoding> =
        marked.map(|(encoding, _)| encoding).or(given).or_else(|| unmarked_utf16(&bytes));
    let text: String = match known.filter(|&encoding| encoding != UTF_8) {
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
    Ok(with_line_feeds(text))
}

fn with_line_feeds(mut text: String) -> String {
    if has_lone_return(text.as_bytes()) {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    if !text.ends_with('\n') {
        text.push('\n');
    }
    text
}

/// The encoding with this label on the web, or this name in Python or R.
pub(super) fn named(label: &str) -> Result<&'static Encoding, TableError> {
    let key = keyword(label);
    let standard = match key.as_str() {
        "utf8sig" | "utf8bom" | "u8" | "utf" | "cp65001" => "utf-8",
        "utf16" | "utf16le" | "u16" | "ucs2le" => "utf-16le",
        "utf16be" | "ucs2be" => "utf-16be",
        "latin" | "ansi" | "usascii" => "windows-1252",
        "latin7" => "iso-8859-13",
        "latin8" => "iso-8859-14",
        "latin9" => "iso-8859-15",
        "latin10" => "iso-8859-16",
        "cp874" | "tis620" => "windows-874",
        "cp932" | "shiftjis" | "mskanji" => "shift_jis",
        "cp936" | "ms936" | "euccn" => "gbk",
        "cp949" | "ms949" | "uhc" | "euckr" => "euc-kr",
        "cp950" | "ms950" | "big5hkscs" => "big5",
        "eucjp" | "ujis" => "euc-jp",
        "iso2022jp" => "iso-2022-jp",
        "koi8r" => "koi8-r",
        "koi8u" => "koi8-u",
        "macroman" => "macintosh",
        "maccyrillic" => "x-mac-cyrillic",
        other => other,
    };
    let spellings = [label, &label.replace('_', "-"), standard, &format!("cp{key}")];
    let found = spellings.iter().find_map(|own| Encoding::for_label_no_replacement(own.as_bytes()));
    found.ok_or_else(|| {
        let examples = "such as utf-8, utf-16le, windows-1252 or shift_jis";
        TableError::BadOptions(format!("the encoding {} is not one {examples}", quote(label)))
    })
}

/// The name and the upper half of a code page of DOS, which the web's list lacks.
fn dos_page(label: &str) -> Option<(&'static str, &'static str)> {
    match keyword(label).trim_start_matches(char::is_alphabetic) {
        "437" => Some(("cp437", CP437)),
        "850" => Some(("cp850", CP850)),
        _ => None,
    }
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
        return Err(TableError::Unreadable(
            "it is not text, a workbook, Parquet, Arrow or a SAS transport file".into(),
        ));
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
