//! Quotes that are escaped with a backslash, as R's `write.table` and MySQL write them.

use memchr::memmem;

/// Rewrites `\"` as `""` if the lines that have it make sense only so. A path that ends in a backslash
/// looks the same, so the file decides as a whole. Says whether it did.
pub(super) fn double_quotes(text: &mut String) -> bool {
    /// Those programs quote from the first rows on, so other files need no search.
    const OPENING: usize = 1 << 16;
    const TELLING_LINES: usize = 200;
    let bytes = text.as_bytes();
    if memchr::memchr(b'"', &bytes[..bytes.len().min(OPENING)]).is_none() {
        return false;
    }
    let (mut from, mut lead) = (0, 0);
    for _ in 0..TELLING_LINES {
        let Some(at) = memmem::find(&bytes[from..], b"\\\"").map(|at| from + at) else { break };
        let start = memchr::memrchr(b'\n', &bytes[..at]).map_or(0, |end| end + 1);
        from = memchr::memchr(b'\n', &bytes[at..]).map_or(bytes.len(), |end| at + end);
        let line = &bytes[start..from];
        lead += i32::from(is_well_quoted(line, b'\\')) - i32::from(is_well_quoted(line, b'"'));
    }
    if lead > 0 {
        *text = text.replace("\\\"", "\"\"");
    }
    lead > 0
}

/// Whether quotes open and close only at the edges of fields, if `escape` keeps one from closing.
fn is_well_quoted(line: &[u8], escape: u8) -> bool {
    let is_edge = |byte: Option<&u8>| byte.is_none_or(|byte| b",;|\t \r".contains(byte));
    let (mut at, mut is_inside) = (0, false);
    while at < line.len() {
        if is_inside && line[at] == escape && line.get(at + 1) == Some(&b'"') {
            at += 1;
        } else if line[at] == b'"' {
            if !is_edge(if is_inside { line.get(at + 1) } else { line[..at].last() }) {
                return false;
            }
            is_inside = !is_inside;
        }
        at += 1;
    }
    !is_inside
}
